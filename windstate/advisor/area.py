"""The area as a viewer sees it: now, or at an instant of the past."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal

from portal.accounts import installation
from portal.accounts.models import User
from portal.core import clock, units
from portal.core.facts import ReserveSample
from portal.core.tariff import Tariff
from portal.records.queries import CLOCK_SKEW
from windstate.advisor import signals
from windstate.engine import queries
from windstate.engine.models import Area, Event
from windstate.rules import machine, states
from windstate.rules.sent import Told
from windstate.rules.states import State

SOONEST_STALE, LATEST_STALE, MOST_LAG = queries.SOONEST_STALE, queries.LATEST_STALE, queries.MOST_LAG
LOOK_BACK = timedelta(hours=3)
# Public reserves come every five minutes, and late. An estimate is shown until its sample is this old.
ESTIMATE_LASTS = timedelta(minutes=20)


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
    told: Told | None = None  # in an own copy, the state as a plant was sent it
    heard_at: datetime | None = None  # and when that plant was last heard
    is_estimate: bool = False  # in an own copy, the state is only our computation

    @property
    def at(self) -> datetime | None:
        """The time of what the state is known from. None: the state is not known."""
        return self.heard_at or (self.sample.at if self.sample else None)

    @property
    def source(self) -> str:
        return "signals" if self.told else "estimate" if self.is_estimate else "reserves"

    @property
    def shown(self) -> Told:
        return self.told or Told.exactly(self.state)

    @property
    def differs(self) -> bool:
        """Whether the state that the reserves give is another."""
        return bool(self.sample) and self.computed not in self.shown.fits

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


def replays_demo(user: User, hour: datetime, asked: str | None) -> bool:
    """Return whether a replay shows the demo's area. Unless it is asked, it does for an hour with no real samples."""
    if asked or not sees_demo(user):
        return asked == "true" and sees_demo(user)
    return queries.areas()[True].simulated and not queries.samples_between(False, hour, hour + timedelta(hours=1))


def current(area: Area, now: datetime) -> AreaView:
    """Return the area now, leaving out a sample dated in the future and the events drawn from one."""
    view = _from_reserves(area, now)
    if not installation.is_own():
        return view
    if view.stale and (newest := queries.latest_samples(area.simulated, now)) and newest[0].at > now - ESTIMATE_LASTS:
        # Reserves that are too sparse or too late to be live are drawn by a replay, and still give an estimate.
        drawn = _from_reserves(Area(simulated=area.simulated), now)
        if not view.fresh_until or view.at != drawn.at:
            view = replace(drawn, fresh_until=newest[0].at + ESTIMATE_LASTS)
    return _in_own_copy(view)


def _in_own_copy(view: AreaView, *, as_known: bool = False) -> AreaView:
    """Put the state that the plants were sent in place of ours, unless they are silent and the reserves are not."""
    every = signals.heard(view.now, as_known=as_known, resource__customer__simulated=view.simulated).values()
    telling = [(each, told) for each in every if (told := each.told)]
    # Every plant is sent the same state, so the best is one that is current, and whose link tells the most.
    best = max(telling, key=lambda pair: (pair[0].is_fresh, -len(pair[1].fits), pair[0].at), default=None)
    if not best or not (best[0].is_fresh or best[1].state.is_limit or view.stale):
        return replace(view, is_estimate=bool(view.sample and view.sample.state is None))
    heard, told = best
    events = heard.events()
    return replace(
        view,
        sample=None if view.stale else view.sample,
        state=told.state,
        since=events[-1].at if events else None,
        fresh_until=heard.fresh_until,
        events=events,
        told=told,
        heard_at=heard.at,
    )


def _from_reserves(area: Area, now: datetime) -> AreaView:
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
    sample = next(iter(queries.latest_samples(simulated, at)), None)
    sample = sample if sample and machine.within_gap(sample.at, at, tariff) else None
    events = _events(simulated, at, at)
    view = AreaView(simulated, at, sample, *_states(_its_hour(events, at)), at if sample else None, events)
    return _in_own_copy(view, as_known=True) if installation.is_own() else view


def _events(simulated: bool, now: datetime, until: datetime) -> list[Event]:
    return list(Event.objects.filter(simulated=simulated, at__range=(now - LOOK_BACK, until)).order_by("at", "pk"))


def _its_hour(events: list[Event], at: datetime) -> list[Event]:
    return [event for event in events if event.at >= clock.hour_of(at)]


def _states(hours_events: list[Event] | None) -> tuple[State, State, datetime | None]:
    if not hours_events:
        return State.NORMAL, State.NORMAL, None
    since = next((event.at for event in reversed(hours_events) if event.is_event), None)
    return hours_events[-1].state, hours_events[-1].computed, since
