"""A user's API tokens, for that user and for staff."""

from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate, once, operations, tokens
from portal.accounts.models import Role, User
from portal.files.tables import SCHEMAS


class TokenForm(forms.Form):
    name = forms.CharField(label="What it is for", max_length=120)
    days = forms.IntegerField(label="Days that it lasts", min_value=1, max_value=tokens.MOST_DAYS, initial=tokens.DAYS)

    def __init__(self, data: Any, holder: User) -> None:
        super().__init__(data, label_suffix="")
        if holder.manages and settings.STAFF_NEED_SECOND_FACTOR:
            most = tokens.MOST_STAFF_DAYS
            self.fields["days"] = forms.IntegerField(
                label="Days that it lasts", min_value=1, max_value=most, initial=most
            )
        if holder.role != Role.FEED:
            self.fields["read_only"] = forms.BooleanField(label="Read only", required=False, initial=True)
            return
        self.fields["tables"] = forms.MultipleChoiceField(
            label="Tables that it may post",
            choices=[(name, name) for name in SCHEMAS],
            widget=forms.CheckboxSelectMultiple({"class": "columns"}),
            error_messages={"required": "Tick at least one table."},
        )
        self.fields["resources"] = forms.CharField(
            required=False, widget=forms.Textarea({"rows": 3}), help_text="One on each line. Leave it blank for all."
        )

    def clean_resources(self) -> list[str]:
        return [name for line in self.cleaned_data["resources"].splitlines() if (name := " ".join(line.split()))]


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user, now = request.user, timezone.now()
    assert isinstance(user, User)
    # A feed that could issue its own tokens could widen its own scope.
    if pk is not None or user.role == Role.FEED:
        gate.staff(user)
    holder = user if pk is None else get_object_or_404(User, pk=pk)
    if once.is_repeat(request):
        return once.turn_back(request.path)
    if "revoke" in request.POST:
        for token in holder.tokens.all():
            if str(token.pk) == request.POST["revoke"]:
                operations.revoke_token(token, user, now)
        return redirect(f"{request.path}?revoked")
    # Staff must not act as a colleague or a customer, so they issue tokens only for themselves and for feeds.
    may_issue, secret = holder == user or holder.role == Role.FEED, ""
    form = TokenForm(request.POST if request.method == "POST" and may_issue else None, holder)
    if form.is_valid():
        secret, form = operations.add_token(holder, user, now, **form.cleaned_data), TokenForm(None, holder)
        once.remember(request)
    held = list(holder.tokens.order_by("-pk"))
    refused = {each.pk for each in held if tokens.objection(each)}
    context = {"holder": holder, "tokens": held, "refused": refused, "secret": secret, "now": now}
    context |= {"example": settings.PUBLIC_URL + reverse("api-schema")}
    return render(
        request, "accounts/tokens.html", context | {"form": may_issue and form}, status=400 if form.errors else 200
    )
