"""Giving a password, changing it, and choosing one through an emailed link."""

from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from portal.accounts import installation
from portal.accounts import views as accounts
from portal.accounts.models import User
from portal.signin import browsers, flow, guesses, links, sessions, visits
from portal.signin.models import Purpose
from portal.signin.throttle import ThrottledError
from portal.signin.views.pages import form_page, posted, refusals_on, show

_ADVICE = "At least 10 characters, not all digits, and not a common password. A few unrelated words do well."


class SignInForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        return self.cleaned_data  # the view judges the password, within the limits


@login_not_required
@form_page
def sign_in(request: HttpRequest) -> HttpResponse:
    form = SignInForm(request, posted(request), initial={"username": request.user.get_username()})
    then = flow.destination(request)
    if form["username"].value():
        form.fields["password"].widget.attrs["autofocus"] = form.fields["username"].widget.attrs.pop("autofocus")
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            if user := guesses.password(request, given["username"], given["password"], timezone.now()):
                return flow.proceed(request, user, "a password", then)
            raise ValidationError("That username and password do not match. Capital letters matter in both.")
    return show(request, "accounts/sign_in.html", form, refused=200, next=then, side=installation.side)


class ResetForm(forms.Form):
    email = forms.EmailField(
        label="Your account's email address",
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email", "autofocus": True}),
    )


@login_not_required
@form_page
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ResetForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            links.ask_for_reset(form.cleaned_data["email"], sessions.address(request), timezone.now())
            return redirect(f"{reverse('forgotten-password')}?sent")
    return show(request, "signin/forgotten.html", form)


class ChooseForm(SetPasswordForm):  # type: ignore[type-arg]
    def __init__(self, *given: Any, **arguments: Any) -> None:
        super().__init__(*given, **arguments)
        self.fields["new_password1"].help_text = _ADVICE
        self.fields["new_password2"].label, self.fields["new_password2"].help_text = "The same again", ""

    def validate_password_for_user(self, user: Any, password_field_name: str = "") -> None:
        super().validate_password_for_user(user, "new_password1")  # so that a weakness is shown beside the advice


@login_not_required
@form_page
def welcome(request: HttpRequest) -> HttpResponse:
    """Let a link's holder choose a password. Opening the link does not use it up, as mail filters open links too."""
    now, key = timezone.now(), request.GET.get("key", "")
    if not (link := links.find(links.digest(key), now)):
        return render(request, "signin/gone.html", {"cause": links.GONE}, status=410)
    form = ChooseForm(link.user, posted(request))
    if link.user.tokens.exists():
        advice = "Do this if someone else may have had your password."
        form.fields["revoke"] = forms.BooleanField(label="Revoke my API tokens too", required=False, help_text=advice)
    if form.is_valid():
        with refusals_on(form):
            password, revoke = form.cleaned_data["new_password1"], form.cleaned_data.get("revoke", False)
            user = links.choose_password(link.digest, password, now, revoke_tokens=revoke)
            return flow.proceed(request, user, "an emailed link", reverse("home"))
    return show(request, "signin/welcome.html", form, holder=link.user, key=key, new=link.purpose == Purpose.INVITATION)


class ChangeForm(PasswordChangeForm, ChooseForm):
    def __init__(self, request: HttpRequest, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.request = request

    def clean_old_password(self) -> str:
        given: str = self.cleaned_data["old_password"]
        try:
            if not guesses.password(self.request, self.user.get_username(), given, timezone.now()):
                raise ValidationError("That is not your password.")
        except ThrottledError as error:
            raise ValidationError(str(error)) from None
        return given


class ChangeView(accounts.PasswordView):
    form_class = ChangeForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"request": self.request}

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        user: User = form.user
        visits.sessions_of(user, but=self.request.session.session_key).delete()
        response = super().form_valid(form)
        browsers.remember(self.request, response, user)
        return response
