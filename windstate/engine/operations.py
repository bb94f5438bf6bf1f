"""Moving the live state: by samples, by the clock, and by a schedule that changes under a Limit.

Each runs in one transaction under the reserves lock, and saves the tracker with its events and their orders. So a
restart, a resent sample or a second worker can neither lose an event nor double it.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction

from portal.core import clock, codec
from portal.core.facts import ReserveSample
from portal.core.tariff import Tariff
from portal.live import pulse
from portal.records import operations as records
from portal.records import queries as stored
from windstate.engine import alerts, effects
from windstate.engine.models import Area, Event, SettledHour
from windstate.rules.states import State
from windstate.rules.tracker import Step, Tracker

# A sample or an event older than this when it reaches us is history: nobody was told of it in time.
LIVE = timedelta(minutes=5)
# The clock rules wait this long for a sample stamped at their own instant.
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
    tracker, tariff = area.tracker(), stored.tariff()
    # A live post that starts hours back is a backfill as well. Only this hour and the last bear on the state now.
    recent = clock.hour_of(now) - clock.HOUR * clock.MINUTE
    live = [sample for sample in samples if sample.at >= recent and not tracker.computed.is_late(sample)]
    if outranked or not live or now - live[-1].at > LIVE:
        return list(samples)
    if not simulated and other and other.saved:
        _close(other, tariff, now)

    before = tracker.state
    steps = [step for sample in live for step in tracker.feed(sample, tariff)]
    for hour in sorted({clock.hour_of(sample.at) for sample in live}):
        if SettledHour.objects.get_or_create(simulated=simulated, start_at=hour)[1]:
            first = next(sample.at for sample in live if sample.at >= hour)
            _end_replay(simulated, first)
    area.live_at = now
    _save(area, tracker, before, steps, tariff, now)
    taken = {sample.at for sample in live}
    return [sample for sample in samples if sample.at not in taken]


def tick(now: datetime) -> None:
    """Apply the :50 and :00 rules, if they are due and no sample has yet done so."""
    due = Area.objects.filter(due_at__lte=now - GRACE)
    if not due.exists():
        return
    with transaction.atomic():
        records.lock_reserves()
        for area in due:
            tracker, tariff = area.tracker(), stored.tariff()
            before = tracker.state
            _save(area, tracker, before, tracker.tick(now - GRACE, tariff), tariff, now)


def review(now: datetime) -> None:
    """Give new orders wherever a Limit's target is no longer what was ordered."""
    records.lock_reserves()
    for area in Area.objects.filter(saved__isnull=False):
        tracker = area.tracker()
        if tracker.state.is_limit and _this_hour(tracker, now):
            effects.revise(area.simulated, tracker.state, stored.tariff(), now)


def _save(area: Area, tracker: Tracker, before: State, steps: list[Step], tariff: Tariff, now: datetime) -> None:
    last = next((step for step in reversed(steps) if step.is_event), None)
    for step in steps:
        # An old event that still stands is announced now, and its response time counts from now.
        late = now - step.at > LIVE
        announced = step.is_event and (not late or (step is last and step.state.is_level and _this_hour(tracker, now)))
        SettledHour.objects.get_or_create(simulated=area.simulated, start_at=clock.hour_of(step.at))
        event = as_event(area.simulated, step)
        event.announced_at = now if announced else None
        event.save()
        if before.is_limit and not step.state.is_limit:
            effects.release(area.simulated, step.at, tariff, now)
        if announced and step.state.is_level:
            effects.act(event, now if late else step.at, tariff, now)
        if announced:
            alerts.state_changed(event, now)
        before = step.state
    area.saved, area.due_at = codec.plain(tracker), tracker.due_at(tariff)
    area.save()
    if steps:
        pulse.beat()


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
    demo.saved = demo.due_at = None
    demo.save()
