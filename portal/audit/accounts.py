"""Entries for changes to accounts, and for signing in and out."""

from datetime import datetime
from typing import Any

from django.contrib.auth.signals import user_logged_in, user_logged_out
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts.models import User
from portal.accounts.operations import account_changed
from portal.audit import trail


def connect() -> None:
    account_changed.connect(_changed)
    user_logged_in.connect(_session)
    user_logged_out.connect(_session)


def _changed(user: User, verb: str, by: User | str, now: datetime, **sent: Any) -> None:
    details = {name: sent[name] for name in ("why", "before", "after")}
    trail.record(by, f"account.{verb}", user.username, now, customer_id=user.customer_id, **details)


def _session(signal: object, user: User | None, request: HttpRequest, **sent: Any) -> None:
    if user:
        facts = {"address": request.META.get("REMOTE_ADDR", ""), "signed in with": request.session.get("proof", "")}
        action = "session.started" if signal is user_logged_in else "session.ended"
        trail.record(user, action, user.username, timezone.now(), after=facts, customer_id=user.customer_id)
