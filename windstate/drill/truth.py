"""What is really happening behind a drill."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from portal.accounts.models import Customer
from portal.core import clock
from portal.notify.callouts import queries as callouts
from portal.notify.callouts.models import Cause
from portal.records.models import Order, Resource
from windstate.advisor import area, signals
from windstate.advisor.area import AreaView
from windstate.drill import queries
from windstate.engine import queries as engine
from windstate.engine.models import Event
from windstate.engine.watch import PATIENCE

LOST = "a real feed was lost"


@dataclass(frozen=True, slots=True)
class Truth:
    # Why no drill may run, for the middle of a sentence. It names no plant, as not all who read it may know of each.
    alarm: str
    is_blind: bool  # a real Warning, Level or order could be missed here


def of_customer(customer: Customer, since: datetime, now: datetime) -> Truth:
    """Look at all that has happened since a drill began, so that a short Warning between two looks still counts."""
    view = area.current(engine.areas()[customer.simulated], now)
    its = of_plants(queries.plants(customer.pk), since, now)
    feeds = list(callouts.standing(Cause.FEED).filter(customer=customer).values_list("raised_at", flat=True))
    is_lost = _was_lost(view.fresh_until, since, now) or any(raised_at > since for raised_at in feeds)
    alarm = its.alarm or _state(view, since) or (LOST if is_lost else "")
    return Truth(alarm, view.stale or its.is_blind or bool(feeds))


def of_plants(rows: QuerySet[Resource], since: datetime, now: datetime) -> Truth:
    heard = signals.heard(now, resource__in=rows).values()
    is_blind = not all(each.is_fresh for each in heard)
    if Order.objects.filter(resource__in=rows, stop_at__gt=since).exists():
        return Truth("there is a real dispatch order", is_blind)
    for each in heard:
        if (told := each.told) and told.state and (each.is_fresh or _is_this_hour(each.at, now)):
            return Truth(f"a plant was sent a real {told.label}", is_blind)
        if passed := [event for event in each.events() if event.code and event.at >= since]:
            return Truth(f"a plant was {passed[-1].reason.replace('sent as', 'sent a real')}", is_blind)
    return Truth(LOST if any(_was_lost(each.fresh_until, since, now) for each in heard) else "", is_blind)


def _state(view: AreaView, since: datetime) -> str:
    # A state lasts at most to the top of its hour, so one from a feed that was lost before then is over.
    if view.at and (not view.stale or _is_this_hour(view.at, view.now)):
        if view.state:
            return f"the real wind state is {view.shown.label}"
        if view.computed and view.sample:
            return f"the real reserves give {view.computed.label}"
    events = Event.objects.filter(simulated=view.simulated, at__range=(since, view.now))
    passed = events.exclude(code=0, computed_code=0).order_by("at").last()
    return f"there was a real {(passed.state or passed.computed).label}" if passed else ""


def _is_this_hour(at: datetime, now: datetime) -> bool:
    return at >= clock.hour_of(now)


def _was_lost(fresh_until: datetime | None, since: datetime, now: datetime) -> bool:
    """Return whether a feed that was live during the drill has stopped for more than a hiccup."""
    return fresh_until is not None and since <= fresh_until < now - PATIENCE
