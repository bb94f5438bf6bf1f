"""Giving a code, setting up an authenticator app, and looking after it."""

import logging
from urllib.parse import urlsplit

import pyotp
import segno
from django import forms
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from portal.accounts import gate, once
from portal.accounts.models import User
from portal.signin import factors, flow, guesses, vault
from portal.signin.views.pages import form_page, posted, refusals_on, show

logger = logging.getLogger(__name__)

_OFFERED = "offered secret"
_UNREADABLE = (
    "The portal cannot check your app's codes, because its own key has changed. "
    "Use a recovery code, or ask whoever runs the portal to reset your second factor."
)


class _Cleared(forms.TextInput):
    def format_value(self, value: object) -> None:
        """Leave the box empty, because a refused code is never the right one to send again."""


class CodeForm(forms.Form):
    code = forms.CharField(
        max_length=40,
        widget=_Cleared({"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}),
    )


@login_not_required
@form_page
def give_code(request: HttpRequest) -> HttpResponse:
    if not (user := flow.waiting(request)) or not factors.of(user):
        return redirect("sign-in")
    form = CodeForm(posted(request))
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.is_valid():
        with refusals_on(form):
            try:
                kind = guesses.code(request, user, form.cleaned_data["code"], timezone.now())
            except vault.UnreadableError:
                logger.error("No key opens the second factor of %s. Put the old one in SECRET_KEY_FALLBACKS.", user)
                raise ValidationError(_UNREADABLE) from None
            if not kind:
                raise ValidationError("That code is wrong, or has been used. Wait for the app's next one.")
            then = flow.finish(request, user, kind)
            return HttpResponseRedirect(then if kind == factors.APP else f"{reverse('second-factor')}?recovered")
    return show(request, "signin/code.html", form, holder=user)


@login_not_required
@form_page
def enrol_to_sign_in(request: HttpRequest) -> HttpResponse:
    if not (user := flow.waiting(request)):
        return redirect("sign-in")
    return redirect("sign-in-code") if factors.of(user) else _enrol(request, user, signed_in=False)


@form_page
@flow.recently
def enrol(request: HttpRequest) -> HttpResponse:
    return _enrol(request, gate.signed_in(request.user), signed_in=True)


def _enrol(request: HttpRequest, user: User, *, signed_in: bool) -> HttpResponse:
    if signed_in and once.is_repeat(request):
        return once.turn_back(reverse("second-factor"))
    form, secret = CodeForm(posted(request)), _offered(request, user)
    form.fields["code"].widget.attrs["inputmode"] = "numeric"
    if form.is_valid():
        with refusals_on(form):
            code, key = form.cleaned_data["code"], request.session.session_key
            codes = factors.enrol(user, secret, code, timezone.now(), replacing=signed_in, session_key=key)
            del request.session[_OFFERED]
            request.session.cycle_key()  # a copy of the cookie is one of the other sessions
            then = reverse("account") if signed_in else flow.finish(request, user, factors.APP)
            return _recovery_codes(request, codes, then)
    host = urlsplit(settings.PUBLIC_URL).hostname or ""
    address = pyotp.TOTP(secret).provisioning_uri(f"{user} at {host}".replace(":", ""), issuer_name="Touchline")
    picture = segno.make(address, micro=False).svg_data_uri(light="white", omitsize=True)
    key = " ".join(secret[at : at + 4] for at in range(0, len(secret), 4))
    return show(request, "signin/enrol.html", form, picture=picture, address=address, key=key, signed_in=signed_in)


def _recovery_codes(request: HttpRequest, codes: list[str], then: str) -> HttpResponse:
    once.remember(request)
    return render(request, "signin/recovery.html", {"codes": codes, "next": then})


def _offered(request: HttpRequest, user: User) -> str:
    """Return the same secret until it is confirmed, so that a reload keeps a scan. The session holds it sealed."""
    try:
        return vault.unseal(request.session.get(_OFFERED, ""), user.pk)
    except vault.UnreadableError:
        secret = pyotp.random_base32()
        request.session[_OFFERED] = vault.seal(secret, user.pk)
        return secret


@form_page
@flow.recently
def manage(request: HttpRequest) -> HttpResponse:
    user, now, form = gate.signed_in(request.user), timezone.now(), forms.Form(posted(request))
    if once.is_repeat(request):
        return once.turn_back(request.path)
    factor = factors.of(user)
    if factor and form.is_valid():
        with refusals_on(form):
            if "codes" in request.POST:
                return _recovery_codes(request, factors.renew_recovery_codes(user, now), request.path)
            if "remove" in request.POST:
                factors.remove(user, user, now)
                return redirect("second-factor")
    return show(request, "signin/factor.html", form, factor=factor, required=factors.required(user))
