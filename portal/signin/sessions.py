"""The session engine. A session's row expires when the session does, so pages and streams need no further check."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone

from portal.config import turns
from portal.signin.models import Visit

SIGNED_OUT = timedelta(minutes=30)  # long enough to install an authenticator app
WALL = timedelta(days=14)  # since a wall display was last heard from
# Activity is written down at most this often, or ten times in the idle limit if that is more often.
NOTE_EVERY = timedelta(minutes=5)
# Forms that change how an account is reached are offered this long after signing in, and taken for twice as long.
RECENT = timedelta(minutes=15)


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        data = super().load()
        if settings.STAFF_NEED_SECOND_FACTOR and SESSION_KEY in data and not data.get("strict"):
            self._session_key = None  # it began when a password was enough
            return {}
        return data

    def save(self, must_create: bool = False) -> None:
        with turns.live(), transaction.atomic():
            super().save(must_create)
            if user := self.get(SESSION_KEY):
                Visit.objects.get_or_create(session_id=self.session_key, defaults={"user_id": user})

    def get_expiry_date(self, **kwargs: Any) -> datetime:
        if "started" not in self:
            return timezone.now() + SIGNED_OUT
        if renewed := self.get("renewed"):  # by a wall display's poll, in portal.live.frames
            return instant(renewed / 1000) + WALL
        return self.ends_at

    @property
    def ends_at(self) -> datetime:
        """Return when the session ends. Only a wall display goes on after that."""
        idle: datetime = instant(self["seen"]) + settings.SESSION_IDLE
        longest: datetime = instant(self["started"]) + settings.SESSION_LONGEST
        return min(idle, longest)

    def began_within(self, span: timedelta) -> bool:
        return timezone.now() - instant(self.get("proved", 0)) < span

    @property
    def is_recent(self) -> bool:
        return self.began_within(RECENT)

    def begin(self, request: HttpRequest, now: datetime) -> None:
        self.update(dict.fromkeys(["started", "seen"], now.timestamp()))
        self.update({"address": address(request), "browser": request.META.get("HTTP_USER_AGENT", "")[:300]})

    def note_activity(self, request: HttpRequest, now: datetime) -> None:
        if now - instant(self["seen"]) < min(NOTE_EVERY, settings.SESSION_IDLE / 10):
            return
        self.update({"seen": now.timestamp(), "address": address(request)})
        self.modified = False
        # A page must not wait for a load, and the next one tries again. The session may also have been ended meanwhile.
        with suppress(UpdateError), turns.live(), turns.waiting_at_most(0.1):
            super().save()


def of(request: HttpRequest) -> SessionStore:
    assert isinstance(request.session, SessionStore)
    return request.session


def signed_in(request: HttpRequest, **sent: Any) -> None:
    session, now = of(request), timezone.now()
    session.begin(request, now)
    session.update({"proved": now.timestamp(), "strict": settings.STAFF_NEED_SECOND_FACTOR})


def address(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def instant(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
