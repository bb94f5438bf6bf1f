"""Moving the live state: by samples, by the clock, and by a schedule that changes under a Limit.

Each runs in one transaction under the reserves lock, and saves the tracker with its events and their orders. So a
restart, a resent sample or a second worker can neither lose an event nor double it.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from django.db import transaction

from portal.accounts import installation
from portal.core import clock, codec
from portal.core.facts import ReserveSample
from portal.core.tariff import Tariff
from portal.live import pulse
from portal.records import operations as records
from portal.records import queries as stored
from windstate.engine import alerts, effects, queries, watch
from windstate.engine.models import Area, Event, SettledHour
from windstate.rules.states import State
from windstate.rules.tracker import Step, Tracker

# A post whose newest sample is older than this when it reaches us is history.
LIVE = timedelta(minutes=5)
# The clock rules wait this long for a sample stamped at their own instant, and a sample may be this far ahead.
GRACE = timedelta(seconds=2)
# The simulator stands back for this long after a real feed's last sample.
REAL_FEED_LEADS = timedelta(hours=1)


def advance(simulated: bool, samples: Sequence[ReserveSample], now: datetime) -> list[ReserveSample]:
    """Take a feed's new samples, in time order. Return those that are history, for a replay."""
    area, other = (
        Area.objects.get_or_create(simulated=simulated)[0],
        Area.objects.filter(simulated=not simulated).first(),
    )
    outranked = simulated and other and other.live_at and now - other.live_at < REAL_FEED_LEADS
    tracker, tariff = area.tracker(now), stored.tariff()
    # A live post that starts hours back is a backfill as well. Only this hour and the last bear on the state now.
    recent = clock.hour_of(now) - clock.HOUR * clock.MINUTE
    live = [sample for sample in samples if sample.at >= recent and not tracker.computed.is_late(sample)]
    if outranked or not live or now - live[-1].at > LIVE or _are_public(simulated, live[-1].at):
        return list(samples)
    if not simulated and other and other.saved:
        _close(other, tariff, now)

    # A sample from ahead of the clock waits for its time, or every true one would look late until then. If a true one
    # with an earlier time arrives meanwhile, the early one was misdated, and it never counts.
    on_time, waiting = [sample for sample in live if sample.at <= now + GRACE], _waiting(area)
    kept = [sample for sample in waiting if not on_time or sample.at < on_time[-1].at]
    area.live_at = now
    _move(
        area, tracker, sorted({each.at: each for each in kept + live}.values(), key=lambda each: each.at), tariff, now
    )
    taken = {sample.at for sample in live}
    return [sample for sample in samples if sample.at not in taken]


def _are_public(simulated: bool, newest: datetime) -> bool:
    """Return whether an own copy's reserves come minutes apart, as public ones do. They give only an estimate."""
    if not installation.is_own():
        return False
    latest = queries.latest_samples(simulated, newest)
    return all(later.at - earlier.at > queries.LATEST_STALE for later, earlier in pairwise(latest))


def tick(now: datetime) -> None:
    """Take the early samples whose time has come. Apply the :50 and :00 rules, if no sample has yet done so."""
    due = Area.objects.filter(due_at__lte=now - GRACE)
    if not due.exists():
        return
    with transaction.atomic():
        records.lock_reserves()
        for area in due:
            _move(area, area.tracker(now), _waiting(area), stored.tariff(), now, by_clock=True)


def review(now: datetime) -> None:
    """Give new orders wherever a Limit's target is no longer what was ordered."""
    records.lock_reserves()
    for area in Area.objects.filter(saved__isnull=False):
        tracker = area.tracker(now)
        if tracker.state.is_limit and _this_hour(tracker, now) and effects.gives_orders():
            effects.revise(area.simulated, tracker.state, stored.tariff(), now)


def _waiting(area: Area) -> list[ReserveSample]:
    times = list(map(datetime.fromisoformat, area.early))
    return list(queries.as_samples(queries.samples(area.simulated).filter(at__in=times))) if times else []


def _move(
    area: Area, tracker: Tracker, samples: list[ReserveSample], tariff: Tariff, now: datetime, *, by_clock: bool = False
) -> None:
    """Feed the tracker the samples whose time has come, and save it with the times of the rest."""
    due, before = [sample for sample in samples if sample.at <= now + GRACE], tracker.state
    early = [sample.at for sample in samples[len(due) :]]
    steps = [step for sample in due for step in tracker.feed(sample, tariff)]
    for hour in sorted({clock.hour_of(sample.at) for sample in due}):
        if SettledHour.objects.get_or_create(simulated=area.simulated, start_at=hour)[1]:
            _end_replay(area.simulated, next(sample.at for sample in due if sample.at >= hour))
    if by_clock and (rule_at := tracker.due_at(tariff)) and rule_at <= now - GRACE:
        steps += tracker.tick(now - GRACE, tariff)
    area.saved, area.early = codec.plain(tracker), codec.plain(early)
    area.due_at = min(filter(None, [tracker.due_at(tariff), *early]), default=None)
    area.save()
    if steps:
        _record(area, before, steps, tariff, now)
    if steps or (due and by_clock):
        pulse.beat()


def _record(area: Area, before: State, steps: list[Step], tariff: Tariff, now: datetime) -> None:
    """Store the steps. Announce only the state that now stands, and give its orders from this moment."""
    last = next((step for step in reversed(steps) if step.is_event), None)
    was_normal = before is State.NORMAL
    for step in steps:
        SettledHour.objects.get_or_create(simulated=area.simulated, start_at=clock.hour_of(step.at))
        event = as_event(area.simulated, step)
        if step is last and step.state is not State.NORMAL:
            # A state ends with its hour, so one from an earlier hour is history.
            event.announced_at = now if clock.hour_of(step.at) >= clock.hour_of(now) else None
        elif step is last and not was_normal:
            if watch.is_current(area, now):
                event.announced_at = now
            else:  # there is no all-clear without data
                event.reason += ", with no current reserves"
                watch.lose(area, now)
        event.save()
        if before.is_limit and not step.state.is_limit:
            effects.release(area.simulated, step.at, tariff, now)
        if event.announced_at:
            alerts.state_changed(event, now)
            if step.state.is_level:
                effects.act(event, max(step.at, now), tariff, now)
        before = step.state


def as_event(simulated: bool, step: Step) -> Event:
    codes = {"code": step.state, "computed_code": step.computed}
    return Event(simulated=simulated, at=step.at, is_event=step.is_event, reason=step.reason, **codes)


def _this_hour(tracker: Tracker, now: datetime) -> bool:
    return tracker.entered_at is not None and clock.hour_of(tracker.entered_at) == clock.hour_of(now)


def _end_replay(simulated: bool, first: datetime) -> None:
    """A feed goes live in an hour that a replay has drawn. What it drew stands up to there."""
    hour = clock.hour_of(first)
    drawn = Event.objects.filter(simulated=simulated, at__gte=hour, at__lt=hour + clock.HOUR * clock.MINUTE)
    drawn.filter(at__gte=first).delete()
    if (last := drawn.order_by("at", "pk").last()) and last.code:
        as_event(simulated, Step(first, State.NORMAL, State.NORMAL, True, "the live feed began")).save()


def _close(demo: Area, tariff: Tariff, now: datetime) -> None:
    if demo.tracker().state is not State.NORMAL:
        as_event(True, Step(now, State.NORMAL, State.NORMAL, True, "a real feed took over")).save()
        effects.release(True, now, tariff, now)
    alerts.end_lost_feed(True, now)
    demo.saved = demo.due_at = demo.lost_at = None
    demo.early = []
    demo.save()
