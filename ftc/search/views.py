from itertools import islice

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from ftc.search import dates, finders
from ftc.search.found import MOST
from portal.accounts import gate


class SearchForm(forms.Form):
    q = forms.CharField(required=False, max_length=200)


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    user, form = gate.signed_in(request.user), SearchForm(request.GET)
    text = " ".join(form.cleaned_data["q"].split()) if form.is_valid() else ""
    found = [*dates.groups(user, text), *finders.groups(user, text)] if text else []
    groups = [(name, its) for name, rows in found if (its := list(islice(rows, MOST + 1)))]
    context = {"form": form, "searched": text, "groups": groups, "most": MOST}
    return render(request, "search/page.html", context, status=400 if form.errors else 200)
