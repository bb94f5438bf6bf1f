"""An empty portal's first page."""

from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from portal.accounts.models import Side, User
from portal.signin import flow, sessions, setup
from portal.signin.views.pages import form_page, posted, refusals_on, show
from portal.signin.views.passwords import ChooseForm


class SetupForm(ChooseForm):
    side = forms.ChoiceField(
        label="Whose portal is this?",
        widget=forms.RadioSelect,
        choices=[
            (Side.OWN, "A customer's own copy, to watch plants, check BPA's bills and claim what is wrong"),
            (Side.OPERATOR, "The grid operator's, to issue statements and decide disputes"),
        ],
        initial=Side.OWN,
        help_text="This cannot be changed later.",
    )
    companies = forms.CharField(
        label="Company",
        required=False,
        max_length=10_000,
        widget=forms.Textarea({"rows": 2}),
        help_text="For an own copy. An agent for several companies puts each on its own line, and can add more later.",
    )
    username = forms.CharField(label="Your username", max_length=150)
    email = forms.EmailField(required=False, max_length=254, help_text="Optional. For alerts and password resets.")
    field_order = ["side", "companies", "username", "email"]

    def __init__(self, data: Any) -> None:
        super().__init__(User(), data, label_suffix="")


@login_not_required
@form_page
def page(request: HttpRequest) -> HttpResponse:
    if not setup.opens(request.GET.get("key", "")):
        return render(request, "signin/setup.html", status=410)
    form = SetupForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            given, by = form.cleaned_data, f"someone at {sessions.address(request)}"
            companies = filter(str.strip, given["companies"].splitlines())
            with transaction.atomic():
                user = setup.set_up(
                    Side(given["side"]), companies, given["username"], given["email"], by, timezone.now()
                )
                user.set_password(given["new_password1"])
                user.save(update_fields=["password"])
            return flow.proceed(request, user, "the set-up link", reverse("home"))
    return show(request, "signin/setup.html", form)
