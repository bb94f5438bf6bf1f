"""Limits on tries. They are counted in the database, so they hold across processes and restarts."""

import ipaddress
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils.crypto import salted_hmac

from portal.config import database
from portal.core import units
from portal.signin.models import Attempt

QUARTER, HOUR, DAY = timedelta(minutes=15), timedelta(hours=1), timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Limit:
    name: str
    about: object
    most: int
    within: timedelta

    @property
    def key(self) -> str:
        return salted_hmac(__name__, ascii((self.name, self.about)), algorithm="sha256").hexdigest()


class ThrottledError(Exception):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = math.ceil(wait.total_seconds())
        minutes = math.ceil(self.seconds / 60)
        count, unit = (minutes, "minute") if minutes < 120 else (math.ceil(minutes / 60), "hour")
        super().__init__(f"There have been too many tries. Try again in {units.counted(count, unit)}.")


@dataclass(frozen=True, slots=True)
class Try:
    rows: list[int]
    filled: list[str]  # the names of the limits that allow no more after it

    def forgive(self) -> None:
        Attempt.objects.filter(pk__in=self.rows).delete()


def spend(limits: Sequence[Limit], now: datetime) -> Try:
    """Count a try before it is judged, so that tries sent at once cannot pass a limit. Raises ThrottledError.

    A refused try is not counted, so it never lengthens the wait.
    """
    _room(limits, now)  # looking first spares a flood from taking the lock
    with transaction.atomic():
        database.lock("sign-in attempts")
        filled = [limit.name for limit, left in zip(limits, _room(limits, now), strict=True) if left == 1]
        made = Attempt.objects.bulk_create(Attempt(key=each.key, expires_at=now + each.within) for each in limits)
    return Try([each.pk for each in made], filled)


def _room(limits: Sequence[Limit], now: datetime) -> list[int]:
    ends: dict[str, list[datetime]] = {limit.key: [] for limit in limits}
    for attempt in Attempt.objects.filter(key__in=ends, expires_at__gt=now).order_by("expires_at"):
        ends[attempt.key].append(attempt.expires_at)
    if full := [ends[limit.key][-limit.most] for limit in limits if len(ends[limit.key]) >= limit.most]:
        raise ThrottledError(max(full) - now)
    return [limit.most - len(ends[limit.key]) for limit in limits]


def network(address: str) -> str:
    """Return what counts as one address. With IPv6, one subscriber has a whole /64."""
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        return address
    if isinstance(parsed, ipaddress.IPv6Address):
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return address
