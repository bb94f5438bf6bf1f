"""From a first proof to a session. Nobody is signed in until the last step, so a half-way session reaches nothing."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlencode

from django.contrib import auth
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme

from portal.accounts.models import User
from portal.signin import browsers, factors, sessions

PENDING = "pending"
View = Callable[..., HttpResponse]


def destination(request: HttpRequest) -> str:
    asked = request.POST.get("next") or request.GET.get("next", "")
    ours = asked.startswith("/") and asked.isprintable() and url_has_allowed_host_and_scheme(asked, None)
    return asked if ours else reverse("home")


def proceed(request: HttpRequest, user: User, proof: str, then: str) -> HttpResponse:
    """Go on from a password, an emailed link or the provider's word. None of them stands in for a second factor."""
    enrolled = factors.of(user)
    if enrolled or factors.required(user):
        request.session.cycle_key()  # so that a key planted in this browser gains nothing
        until = (timezone.now() + sessions.SIGNED_OUT).timestamp()
        held = {"user": user.pk, "hash": user.get_session_auth_hash(), "until": until}
        request.session[PENDING] = held | {"proof": proof, "next": then}
        response: HttpResponse = redirect("sign-in-code" if enrolled else "sign-in-enrol")
    else:
        _start(request, user, proof)
        response = HttpResponseRedirect(then)
    browsers.remember(request, response, user)
    return response


def waiting(request: HttpRequest) -> User | None:
    """Return who has passed the first step in this browser, unless that was long ago or their password has changed."""
    held = request.session.get(PENDING)
    if not held or held["until"] <= timezone.now().timestamp():
        return None
    user = User.objects.filter(pk=held["user"], is_active=True).first()
    return user if user and constant_time_compare(user.get_session_auth_hash(), held["hash"]) else None


def finish(request: HttpRequest, user: User, second_proof: str) -> str:
    """Sign the waiting user in, and return where they were going."""
    held = request.session[PENDING]
    _start(request, user, f"{held['proof']} and {second_proof}")
    return str(held["next"])


def _start(request: HttpRequest, user: User, proof: str) -> None:
    request.session.flush()  # Django would keep the key of a user who signs in again
    request.session["proof"] = proof
    auth.login(request, user)


def recently(view: View) -> View:
    """Require a recent sign-in for a view that changes how an account is reached, in case a browser was left open."""

    @wraps(view)
    def guarded(request: HttpRequest, *given: Any, **arguments: Any) -> HttpResponse:
        if request.method == "POST" and not sessions.of(request).began_within(sessions.RECENT * 2):
            return redirect(f"{reverse('sign-in')}?{urlencode({'next': request.path, 'again': 1})}")
        return view(request, *given, **arguments)

    return guarded
