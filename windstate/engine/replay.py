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
from windstate.rules.targets import Plant
from windstate.rules.tracker import Tracker

HOUR = clock.HOUR * clock.MINUTE
# Each hour starts afresh except for its runs of samples, so a few hours settle what a replay starts from.
WARM_UP = 3 * HOUR


def days(samples: Iterable[ReserveSample]) -> list[tuple[int, int]]:
    """Return the whole hours that samples bear on, with the next hour's start, in spans of at most a day."""
    hours = {clock.down(clock.hour_of(sample.at)) for sample in samples}
    spans = clock.union((hour, hour + 2 * clock.HOUR) for hour in hours)
    return [(day, min(day + clock.DAY, stop)) for start, stop in spans for day in range(start, stop, clock.DAY)]


def replay(simulated: bool, start: datetime, stop: datetime, now: datetime, *, issue_orders: bool = False) -> None:
    """Draw the hours from `start` to `stop` again, except those that are settled."""
    records.lock_past_reserves()
    area, tracker, tariff = Area.objects.get_or_create(simulated=simulated)[0], Tracker(), stored.tariff()
    until = now + stored.CLOCK_SKEW
    samples = queries.samples_between(simulated, start - WARM_UP, min(stop, until + until.resolution))
    steps = [step for sample in samples for step in tracker.feed(sample, tariff)]
    # The clock may end the last state once the samples have ended, but it starts none.
    goes_on = any(sample.at >= stop for sample in queries.latest_samples(simulated, until))
    steps += [s for s in tracker.tick(min(stop - stop.resolution, now), tariff) if goes_on or not s.state]
    by_hour = defaultdict(list)
    for step in steps:
        by_hour[clock.hour_of(step.at)].append(step)

    if stop > clock.hour_of(now) - HOUR:  # a live sample may be settling one of these hours
        records.lock_reserves()
    hours = SettledHour.objects.filter(simulated=simulated, start_at__gte=start, start_at__lt=stop)
    settled = set(hours.values_list("start_at", flat=True))
    for hour in map(clock.instant, range(clock.down(start), clock.down(stop), clock.HOUR)):
        if hour not in settled:
            Event.objects.filter(simulated=simulated, at__gte=hour, at__lt=hour + HOUR).delete()
            Event.objects.bulk_create(as_event(simulated, step) for step in by_hour[hour])
        if issue_orders and effects.gives_orders() and any(step.state.is_limit for step in by_hour[hour]):
            _issue(area.simulated, hour, tariff, now)


def _issue(simulated: bool, hour: datetime, tariff: Tariff, now: datetime) -> None:
    """Give an hour's orders, unless it was live. Asked again, give only those whose targets have since become known."""
    rows = Event.objects.filter(simulated=simulated, is_event=True, at__gte=hour, at__lt=hour + HOUR)
    events = list(rows.order_by("at", "pk"))
    if not events or any(event.announced_at for event in events):
        return
    plants = effects.followers(simulated, events[0].at, tariff, with_demo=False)
    states = [(event.at, event.state) for event in events]
    for_pools = (
        limits.past(pool, states) for pool in queries.pools(plants, events[0].at) if not _has_orders(pool, hour)
    )
    effects.store((order for orders in for_pools for order in orders), now)
    SettledHour.objects.get_or_create(simulated=simulated, start_at=hour)


def _has_orders(pool: list[Plant], hour: datetime) -> bool:
    return any(limits.latest(plant.orders, hour) for plant in pool)
