"""The area as a viewer sees it: now, or at an instant of the past."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from portal.accounts.models import User
from portal.core import clock, units
from portal.core.facts import ReserveSample
from portal.core.tariff import Tariff
from portal.records.queries import CLOCK_SKEW
from windstate.engine import queries
from windstate.engine.models import Area, Event
from windstate.rules import machine, states
from windstate.rules.states import State

SOONEST_STALE, LATEST_STALE, MOST_LAG = queries.SOONEST_STALE, queries.LATEST_STALE, queries.MOST_LAG
LOOK_BACK = timedelta(hours=3)


@dataclass(frozen=True, slots=True)
class AreaView:
    simulated: bool
    now: datetime
    sample: ReserveSample | None
    state: State
    computed: State
    since: datetime | None
    fresh_until: datetime | None  # None: the sample did not come from a live feed
    events: list[Event]  # those of the last few hours, oldest first
    runs: dict[str, datetime] = field(default_factory=dict)  # the live machine's

    @property
    def stale(self) -> bool:
        return self.fresh_until is None or self.now > self.fresh_until

    @property
    def percent(self) -> Decimal | None:
        return units.rounded(states.percent(self.sample), 1) if self.sample else None

    @property
    def direction(self) -> str:
        return states.direction_of(self.sample).upper() if self.sample else ""

    def state_at(self, at: datetime) -> State:
        """Return the state at an instant. Only its own hour counts, as a state that carries on is a new event."""
        if clock.hour_of(at) == clock.hour_of(self.now) and at >= (self.since or at):
            return self.state
        earlier = [event for event in self.events if clock.hour_of(at) <= event.at <= at]
        return earlier[-1].state if earlier else State.NORMAL


def sees_demo(user: User) -> bool:
    """Return whether the user may see the simulated area. A real customer's people never do."""
    return user.customer is None or user.customer.simulated


def current(area: Area, now: datetime) -> AreaView:
    """Return the area now, leaving out a sample dated in the future and the events drawn from one."""
    tracker = area.tracker(now)
    sampled_at = tracker.computed.sampled_at
    latest = queries.latest_samples(area.simulated, sampled_at or now)
    events = _events(area.simulated, now, now + CLOCK_SKEW)
    if not (sampled_at and area.live_at and latest):
        last = _its_hour(_events(area.simulated, latest[0].at, latest[0].at), latest[0].at) if latest else None
        return AreaView(area.simulated, now, next(iter(latest), None), *_states(last), None, events)
    fresh_until = queries.fresh_until(latest, area.live_at)
    state = tracker.state, tracker.computed.state, tracker.entered_at
    return AreaView(area.simulated, now, latest[0], *state, fresh_until, events, tracker.computed.runs)


def past(simulated: bool, at: datetime, tariff: Tariff) -> AreaView:
    sample = next(queries.as_samples(queries.samples(simulated).filter(at__lte=at).reverse()[:1]), None)
    sample = sample if sample and machine.within_gap(sample.at, at, tariff) else None
    events = _events(simulated, at, at)
    return AreaView(simulated, at, sample, *_states(_its_hour(events, at)), at if sample else None, events)


def _events(simulated: bool, now: datetime, until: datetime) -> list[Event]:
    return list(Event.objects.filter(simulated=simulated, at__range=(now - LOOK_BACK, until)).order_by("at", "pk"))


def _its_hour(events: list[Event], at: datetime) -> list[Event]:
    return [event for event in events if event.at >= clock.hour_of(at)]


def _states(hours_events: list[Event] | None) -> tuple[State, State, datetime | None]:
    if not hours_events:
        return State.NORMAL, State.NORMAL, None
    since = next((event.at for event in reversed(hours_events) if event.is_event), None)
    return hours_events[-1].state, hours_events[-1].computed, since
