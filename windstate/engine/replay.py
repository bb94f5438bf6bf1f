"""States worked out after the fact. They are for display, and give no order unless that is asked for."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from portal.core import clock
from portal.core.facts import ReserveSample
from portal.core.tariff import Tariff
from portal.records import operations as records
from portal.records import queries as stored
from windstate.engine import effects, queries
from windstate.engine.models import Area, Event, SettledHour
from windstate.engine.operations import as_event
from windstate.rules import limits
from windstate.rules.tracker import Step, Tracker

HOUR = clock.HOUR * clock.MINUTE
# Each hour starts afresh except for its runs of samples, so a few hours settle what a replay starts from.
WARM_UP = 3 * HOUR


def days(samples: Iterable[ReserveSample]) -> list[tuple[int, int]]:
    """The whole hours that samples bear on, as spans of minutes of at most a day. The next hour's start is one."""
    hours = {clock.down(clock.hour_of(sample.at)) for sample in samples}
    spans = clock.union((hour, hour + 2 * clock.HOUR) for hour in hours)
    return [(day, min(day + clock.DAY, stop)) for start, stop in spans for day in range(start, stop, clock.DAY)]


def replay(simulated: bool, start: datetime, stop: datetime, now: datetime, *, issue_orders: bool = False) -> None:
    """Draw the hours from `start` to `stop` again, except those that are settled."""
    records.lock_reserves()
    area, tracker, tariff = Area.objects.get_or_create(simulated=simulated)[0], Tracker(), stored.tariff()
    samples = queries.as_samples(queries.samples(simulated).filter(at__gte=start - WARM_UP, at__lt=stop))
    steps = [step for sample in samples for step in tracker.feed(sample, tariff)]
    # The clock may end the last state once the samples have ended, but it starts none.
    goes_on = queries.samples(simulated).filter(at__gte=stop).exists()
    steps += [s for s in tracker.tick(min(stop - stop.resolution, now), tariff) if goes_on or not s.state]
    by_hour = defaultdict(list)
    for step in steps:
        by_hour[clock.hour_of(step.at)].append(step)

    hours = SettledHour.objects.filter(simulated=simulated, start_at__gte=start, start_at__lt=stop)
    settled = set(hours.values_list("start_at", flat=True))
    for hour in map(clock.instant, range(clock.down(start), clock.down(stop), clock.HOUR)):
        if hour not in settled:
            Event.objects.filter(simulated=simulated, at__gte=hour, at__lt=hour + HOUR).delete()
            Event.objects.bulk_create(as_event(simulated, step) for step in by_hour[hour])
            if issue_orders and any(step.state.is_limit for step in by_hour[hour]):
                _issue(area.simulated, [step for step in by_hour[hour] if step.is_event], tariff, now)
                SettledHour.objects.create(simulated=simulated, start_at=hour)


def _issue(simulated: bool, events: list[Step], tariff: Tariff, now: datetime) -> None:
    plants = effects.followers(simulated, events[0].at, tariff, with_demo=False)
    states = [(event.at, event.state) for event in events]
    effects.store((order for pool in queries.pools(plants, events[0].at) for order in limits.past(pool, states)), now)
