"""Judging a password or a code within its limits, and recording the wrong ones."""

from datetime import datetime

from django.contrib import auth
from django.db import transaction
from django.http import HttpRequest

from portal.accounts.models import User
from portal.audit import trail
from portal.signin import browsers, factors, letters, sessions, throttle
from portal.signin.throttle import DAY, HOUR, QUARTER, Limit


def password(request: HttpRequest, username: str, given: str, now: datetime) -> User | None:
    """Return the user if the password is theirs. An unknown name is limited in the same way. Raises ThrottledError."""
    named, network = User.objects.filter(username=username).first(), throttle.network(sessions.address(request))
    if mark := named and browsers.known(request, named):
        limits = [Limit("passwords from a known browser", mark, 10, QUARTER)]
    else:
        limits = [
            Limit("passwords for a name from an address", (username, network), 5, QUARTER),
            Limit("passwords from an address", network, 50, QUARTER),
            Limit("passwords for a name", username, 30, HOUR),
        ]
    spent = throttle.spend(limits, now)
    user = auth.authenticate(request, username=username, password=given)
    if isinstance(user, User):
        spent.forgive()
        return user
    refused(request, named, "password", now, spent.filled)
    return None


def code(request: HttpRequest, user: User, given: str, now: datetime) -> str:
    """Return what kind of code it was, or "" for a wrong one. Raises ThrottledError, or vault.UnreadableError."""
    # Only someone with the password can use these up, and a new password starts the day's afresh.
    limits = [Limit("codes", user.pk, 5, QUARTER), Limit("codes in a day", (user.pk, user.password), 20, DAY)]
    factors.require_readable(user, given)  # first, because that fault is not the user's and must cost no try
    spent = throttle.spend(limits, now)
    if kind := factors.use(user, given, now):
        spent.forgive()
        return kind
    with transaction.atomic():
        refused(request, user, "code", now, spent.filled)
        if spent.filled:
            letters.notify(user.email, user, "Someone passed the first step of signing in, then gave wrong codes.", now)
    return ""


def refused(request: HttpRequest, user: User | None, what: str, now: datetime, filled: list[str]) -> None:
    """Record a refused try. What was typed is never recorded, because an unknown name may be a password."""
    action, facts = "sign_in.throttled" if filled else "sign_in.failed", {"refused": what}
    who, subject = f"someone at {sessions.address(request)}", user.username if user else "an unknown name"
    facts |= {"limit reached": ", ".join(filled)} if filled else {}
    trail.record(who, action, subject, now, after=facts, customer_id=user.customer_id if user else None)
