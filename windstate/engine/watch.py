"""Watches the reserves feed, and tells people once when it is lost and once when it is back."""

import logging
from datetime import datetime, timedelta
from itertools import pairwise

from django.db import transaction

from portal.accounts import installation
from portal.core import clock
from portal.core.facts import ReserveSample
from portal.records import operations as records
from windstate.engine import alerts, queries
from windstate.engine.models import Area

logger = logging.getLogger(__name__)

# A page says at once that the feed is stale. An email waits this much longer, so that a hiccup sends none.
PATIENCE = timedelta(minutes=1)


def sweep(now: datetime) -> None:
    live = Area.objects.filter(saved__isnull=False)
    # Looking first spares an idle sweep from taking SQLite's write lock.
    if not any(_has_news(area, now) for area in live.all()):
        return
    with transaction.atomic():
        records.lock_reserves()
        for area in live.all():
            if _has_news(area, now):
                (_regain if area.lost_at else lose)(area, now)


def is_current(area: Area, now: datetime) -> bool:
    """Return whether the live pages show the area's state as known."""
    return _stale_for(area, _latest(area, now), now) <= timedelta()


def lose(area: Area, now: datetime) -> None:
    """Tell people that the feed is lost, unless they know. The caller holds the reserves lock."""
    if area.lost_at:
        return
    area.lost_at = now
    area.save(update_fields=["lost_at"])
    lines = [
        _fault(area, now),
        f"{_the_state()} is not known here, and this is no all-clear. Follow your link and BPA's dispatcher.",
        "An order that was given stands until its end.",
        "You will get one more message, when the feed is back.",
    ]
    alerts.feed_lost(area.simulated, "The reserves feed has stopped or is behind", "\n".join(lines), now)
    if not area.simulated:
        logger.warning("%s", lines[0])


def fault(now: datetime) -> str:
    """Say what is wrong with the real feed, or nothing if it is not lost."""
    area = Area.objects.filter(simulated=False, saved__isnull=False).first()
    return _fault(area, now) if area and (area.lost_at or _has_news(area, now)) else ""


def _the_state() -> str:
    return "The estimated wind state" if installation.is_own() else "The wind state"


def _fault(area: Area, now: datetime) -> str:
    newest = [f" Its last live sample is from {clock.moment_text(each.at)}." for each in _latest(area, now)[:1]]
    return "".join(["The reserves feed has stopped, or is running behind.", *newest])


def _regain(area: Area, now: datetime) -> None:
    area.lost_at = None
    area.save(update_fields=["lost_at"])
    alerts.end_lost_feed(area.simulated, now)
    state = area.tracker(now).state
    body = f"Reserves are current again, as of {clock.moment_text(now)}. {_the_state()} is {state.label}."
    alerts.feed_changed(area.simulated, "The reserves feed is back", f"{body}\n{state.meaning}", now)


def _has_news(area: Area, now: datetime) -> bool:
    latest = _latest(area, now)
    if not area.lost_at:
        return bool(latest) and _stale_for(area, latest, now) > PATIENCE
    # A feed that sends one sample every few minutes is stale between them. It is not back with each one.
    is_steady = any(later.at - earlier.at <= queries.LATEST_STALE for later, earlier in pairwise(latest))
    return is_steady and _stale_for(area, latest, now) <= timedelta()


def _latest(area: Area, now: datetime) -> list[ReserveSample]:
    sampled_at = area.tracker(now).computed.sampled_at
    return queries.latest_samples(area.simulated, sampled_at) if sampled_at else []


def _stale_for(area: Area, latest: list[ReserveSample], now: datetime) -> timedelta:
    return now - queries.fresh_until(latest, area.live_at) if latest and area.live_at else timedelta.max
