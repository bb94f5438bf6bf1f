"""Going to the provider and coming back: to sign in, to accept an invitation, or to link one's account."""

from collections.abc import Callable
from datetime import datetime
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST

from portal.accounts import gate
from portal.accounts.models import User
from portal.accounts.operations import announce
from portal.signin import flow, guesses, links, oidc, sessions, throttle
from portal.signin.models import Purpose

_ERRAND = "sso errand"


def _step(view: Callable[[HttpRequest], HttpResponse]) -> flow.View:
    @wraps(view)
    def explained(request: HttpRequest) -> HttpResponse:
        if not settings.OIDC:
            raise Http404
        try:
            return view(request)
        except ValidationError as error:
            return render(request, "signin/sso.html", {"cause": error.messages[0]}, status=400)
        except throttle.ThrottledError as error:
            return render(request, "signin/sso.html", {"cause": error}, status=429)

    return explained


@login_not_required
@require_POST
@_step
def start(request: HttpRequest) -> HttpResponse:
    if key := request.POST.get("key"):
        return _leave(request, invitation=links.digest(key))
    return _leave(request, next=flow.destination(request))


@require_POST
@_step
def link(request: HttpRequest) -> HttpResponse:
    user = gate.signed_in(request.user)
    if not sessions.of(request).began_within(sessions.RECENT * 2):
        return redirect("account")  # which asks them to sign in again
    if "unlink" in request.POST:
        oidc.unlink(user, timezone.now())
        return redirect(f"{reverse('account')}?saved")
    return _leave(request, user=user.pk)


def _leave(request: HttpRequest, **errand: Any) -> HttpResponse:
    network = throttle.network(sessions.address(request))
    throttle.spend([throttle.Limit("single sign-ons from an address", network, 100, throttle.QUARTER)], timezone.now())
    address, state = oidc.begin(request)
    request.session[_ERRAND] = errand | {"state": state}
    # This cannot be a redirect: after a form's post, the content security policy allows one only to the portal.
    response = render(request, "signin/sso.html", {"address": address, "provider": settings.OIDC["name"]})
    response["Refresh"] = f"0; url={address}"
    return response


@login_not_required
@require_GET
@_step
def come_back(request: HttpRequest) -> HttpResponse:
    errand, now = request.session.get(_ERRAND), timezone.now()
    if not errand or errand["state"] != request.GET.get("state"):
        raise ValidationError("This sign-in was not begun in this browser, or was begun too long ago.")
    del request.session[_ERRAND]
    try:
        name = oidc.subject(request)
        if "user" in errand:
            if request.user.pk != errand["user"]:
                raise ValidationError("Your session ended before the link was made.")
            oidc.link(gate.signed_in(request.user), name, now)
            return redirect(f"{reverse('account')}?saved")
        user = _accept(errand["invitation"], name, now) if "invitation" in errand else oidc.holder(name)
        if not (user and user.is_active):
            raise ValidationError(
                "No account that can sign in is linked to that identity. "
                "Use your invitation, or sign in with your password and link it under Account."
            )
    except ValidationError:
        guesses.refused(request, None, "single sign-on", now, [])
        raise
    return flow.proceed(request, user, "single sign-on", errand.get("next") or reverse("home"))


def _accept(hashed: str, name: str, now: datetime) -> User:
    with links.using(hashed, now) as invitation:
        if invitation.purpose != Purpose.INVITATION:
            raise ValidationError("That link is for choosing a password.")
        oidc.link(invitation.user, name, now)
        announce(invitation.user, "invitation_accepted", invitation.user, now)
    return invitation.user
