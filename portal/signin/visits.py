"""A user's open sessions: listing them and ending them."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import QuerySet

from portal.accounts import operations
from portal.accounts.models import User
from portal.signin.models import Visit
from portal.signin.sessions import instant

# The first name that fits is used, because each browser also claims to be those after it.
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {"Android": "Android", "like Mac": "iOS", "Windows": "Windows", "Mac": "macOS", "Linux": "Linux"}


@dataclass(frozen=True, slots=True)
class Shown:
    pk: int  # the visit's, because a session's key is a secret
    current: bool
    browser: str
    address: str
    started_at: datetime
    seen_at: datetime
    wall: bool


def listed(user: User, current_key: str | None, now: datetime) -> list[Shown]:
    found = []
    for visit in Visit.objects.filter(user=user, session__expire_date__gt=now).select_related("session"):
        if "started" in (data := visit.session.get_decoded()):
            renewed = data.get("renewed", 0) / 1000
            times = instant(data["started"]), instant(max(data["seen"], renewed))
            current = visit.session_id == current_key
            found.append(Shown(visit.pk, current, _named(data["browser"]), data["address"], *times, bool(renewed)))
    return sorted(found, key=lambda each: (each.current, each.seen_at), reverse=True)


def _named(agent: str) -> str:
    browser, system = (next((v for k, v in names.items() if k in agent), "") for names in (_BROWSERS, _SYSTEMS))
    browser = browser or "A browser"
    return f"{browser} on {system}" if system else browser


def sessions_of(user: User, but: str | None = None) -> QuerySet[Session]:
    return Session.objects.filter(visit__user=user).exclude(pk=but or "")


@transaction.atomic
def sign_out(
    user: User, by: User, now: datetime, why: str = "", *, but: str | None = None, only: int | None = None
) -> None:
    """End one of the user's sessions, or all of them but the one with that key."""
    chosen = sessions_of(user, but).filter(expire_date__gt=now)
    if count := (chosen if only is None else chosen.filter(visit__pk=only)).delete()[0]:
        operations.announce(user, "signed_out_elsewhere", by, now, why=why, after={"sessions": count})
