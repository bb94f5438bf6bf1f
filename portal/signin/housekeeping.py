"""Clearing the rows that have expired. Nothing depends on it: every read checks the expiry itself."""

from datetime import datetime, timedelta

from django.contrib.sessions.models import Session

from portal.signin.models import Attempt, Link, Purpose, Visit

EVERY = timedelta(hours=1)
_cleared_at: datetime | None = None


def clear_hourly(now: datetime) -> None:
    global _cleared_at
    if not _cleared_at or abs(now - _cleared_at) >= EVERY:
        clear(now)
        _cleared_at = now


def clear(now: datetime) -> None:
    for rows in (
        Session.objects.filter(expire_date__lte=now),
        Visit.objects.exclude(session_id__in=Session.objects.values("pk")),
        Attempt.objects.filter(expires_at__lte=now),
        Link.objects.filter(purpose=Purpose.RESET, expires_at__lte=now),  # staff must see that an invitation expired
    ):
        if rows.exists():  # looking first spares SQLite's write lock
            rows.delete()
