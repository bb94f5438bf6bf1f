"""The wind states that stood over some plants in a span, and the hours for which none is known."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import zip_longest

from django.db.models import QuerySet
from django.utils.text import capfirst

from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import ResourceKind
from portal.records import reports
from portal.records.models import Resource, SentHour
from windstate.advisor.history import visible_events
from windstate.engine.models import Event
from windstate.rules import sent
from windstate.rules.sent import Told

HOUR = timedelta(hours=1)
# A link repeats its points at least once a minute, so a state that carries on is heard this soon in the next hour.
CARRY_OVER = timedelta(seconds=90)


@dataclass(frozen=True, slots=True)
class Held:
    """One state, from when it began until the next, or else until the top of its hour."""

    told: Told
    at: datetime
    until: datetime
    simulated: bool
    source: str  # how it is known, as a sentence
    plant: Resource | None = None  # the one that was sent it. None: it is the area's
    is_estimate: bool = False
    binds: bool = True  # the plants were told of it at the time, so a Limit needed an ACK

    @property
    def label(self) -> str:
        return f"Estimate: {self.told.label}" if self.is_estimate else self.told.label

    def covers(self, plant: Resource) -> bool:
        """Return whether the state bears on that plant. Only the demo's plants follow the demo's area."""
        if self.plant:
            return self.plant == plant
        follows = plant.kind == ResourceKind.WIND and (plant.customer.simulated or not self.simulated)
        return follows and plant.tenure.holds(self.at)


def held(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> list[Held]:
    """Return the states that began from the hour of `start` through `stop`, in time order.

    In an own copy they are what the plants were sent. The area's then serve only for an hour with no signals.
    """
    rows = visible_events(user).filter(is_event=True, at__range=(clock.hour_of(start), stop)).order_by("at", "pk")
    events, found = list(rows), []
    if installation.is_own():
        hours = _sent_hours(user, plants, start, stop)
        heard = set(hours.values_list("start_at", flat=True).distinct())
        events = [event for event in events if clock.hour_of(event.at) not in heard]
        by_id, by_plant = {plant.pk: plant for plant in plants}, defaultdict[int, list[Held]](list)
        for hour in hours.filter(is_eventful=True).order_by("start_at"):
            by_plant[hour.resource_id] += _as_sent(hour, by_id[hour.resource_id], stop)
        found = [each for its in by_plant.values() for each in _ended(its)]
    for simulated in (False, True):
        its = _ended([_of_the_area(event) for event in events if event.simulated == simulated])
        found += (each for each in its if any(map(each.covers, plants)))
    return sorted(found, key=lambda each: each.at)


def unknown(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> list[clock.Span]:
    """Return the whole hours of a span from which nothing is stored that tells the wind state."""
    wind = [plant for plant in plants if plant.kind == ResourceKind.WIND]
    if not wind:
        return []
    known = reports.hours("reserves", {False, any(plant.customer.simulated for plant in wind)}, start, stop)
    if installation.is_own():
        known |= set(_sent_hours(user, wind, start, stop).values_list("start_at", flat=True).distinct())
    hours = map(clock.instant, range(clock.down(clock.hour_of(start)), clock.up(stop), clock.HOUR))
    return clock.union((max(hour, start), min(hour + HOUR, stop)) for hour in hours if hour not in known)


def _sent_hours(user: User, plants: Sequence[Resource], start: datetime, stop: datetime) -> QuerySet[SentHour]:
    return gate.visible(user, SentHour).filter(resource__in=plants, start_at__range=(clock.hour_of(start), stop))


def _as_sent(hour: SentHour, plant: Resource, stop: datetime) -> Iterator[Held]:
    for at, told in sent.changes(hour.signals(plant.name)):
        if at <= stop:
            yield Held(told, at, hour.start_at + HOUR, plant.customer.simulated, "As sent.", plant)


def _of_the_area(event: Event) -> Held:
    is_estimate, source = installation.is_own(), f"{capfirst(event.reason)}."
    if is_estimate:
        source += " This is computed from the reserves, because the hour has no signals."
    elif not event.announced_at:
        source += " It was worked out afterwards, and not announced."
    times = event.at, clock.hour_of(event.at) + HOUR
    binds = bool(event.announced_at) and not is_estimate
    return Held(Told.exactly(event.state), *times, event.simulated, source, None, is_estimate, binds)


def _ended(states: list[Held]) -> Iterator[Held]:
    """End each state at the next. One that carries on into another hour runs until it is heard there."""
    for each, following in zip_longest(states, states[1:]):
        reach = each.until + CARRY_OVER if following and following.told == each.told else each.until
        yield replace(each, until=following.at) if following and following.at <= reach else each
