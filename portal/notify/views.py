"""The buttons beside undelivered emails, which the status page lists."""

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from portal.accounts import gate
from portal.notify import operations
from portal.notify.models import UndeliveredEmail


class _Choice(forms.Form):
    email = forms.IntegerField(required=False)
    # "All" ends at the newest that the page showed, so that nobody discards an email that came after they looked.
    all_through = forms.IntegerField(required=False)


@require_POST
def retry(request: HttpRequest) -> HttpResponse:
    count, unsendable = operations.retry(_chosen(request), gate.staff(request.user), timezone.now())
    return redirect(f"{reverse('status')}?emails_retried={count}&emails_unsendable={unsendable}")


@require_POST
def discard(request: HttpRequest) -> HttpResponse:
    count = operations.discard(_chosen(request), gate.staff(request.user), timezone.now())
    return redirect(f"{reverse('status')}?emails_discarded={count}")


def _chosen(request: HttpRequest) -> QuerySet[UndeliveredEmail]:
    emails, form = gate.visible(request.user, UndeliveredEmail), _Choice(request.POST)
    if not form.is_valid():
        return emails.none()
    if last := form.cleaned_data["all_through"]:
        return emails.filter(discarded_at=None, pk__lte=last)
    return emails.filter(pk=form.cleaned_data["email"])
