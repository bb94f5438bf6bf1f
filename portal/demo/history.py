"""A simulated month for a few invented customers."""

from collections.abc import Callable
from datetime import datetime
from itertools import groupby
from operator import itemgetter

import numpy as np

from portal.core import clock, units
from portal.core.facts import (
    Allocation,
    Dataset,
    Direction,
    MeterSource,
    PriceSeries,
    ReserveSample,
    ResourceKind,
    Signal,
    Supplemental,
)
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.demo import fleet, markets, reserves, sent, stories
from portal.demo.plant import Plant

DAYS = 30
BASALT, SAGE, LARCH = fleet.BASALT, fleet.SAGE, fleet.LARCH
Story = Callable[[Plant], None]
# For each resource: how many days ago each story happened.
STORIES: dict[str, dict[int, Story]] = {
    "BASALT-1": {
        1: stories.touches_late,
        4: stories.complies,
        9: stories.responds_late,
        15: stories.replaces_in_the_end,
        22: stories.is_exempt,
        27: stories.is_reloaded,
    },
    "BASALT-2": {
        2: stories.loses_exemption,
        6: stories.loses_telemetry,
        12: stories.terminates_late,
        19: stories.complies,
    },
    "SAGE-WIND": {3: stories.responds_late, 11: stories.is_reloaded, 17: stories.complies, 24: stories.touches_late},
    "SAGE-GAS": {
        0: stories.is_three_hours_into_a_run,
        5: stories.falls_short,
        7: stories.leans_on_the_area,
        10: stories.passes_one_threshold,
        14: stories.overshoots,
        20: stories.backs_down,
    },
    "LARCH-MILL": {
        0: stories.starts_up_early_each_day,
        8: stories.sheds_load,
        12: stories.overshoots,
        25: stories.sheds_load,
    },
}
# How many days ago each excursion of the area's reserves happened. The engine, or the signals, give the Limit orders.
EXCURSIONS = {
    2: reserves.LIMIT_2,
    5: reserves.CURTAIL_2,
    7: reserves.WARNING,
    13: reserves.LIMIT,
    18: reserves.CURTAIL,
    23: reserves.WARNING,
}
SLOW = {"BASALT-2", "ASPEN-2"}  # to answer a Limit
DEAR_DAY, CORRECTED_DAY = 3, 9


def month(now: datetime, *, own: bool = False) -> Dataset:
    """Return the demo's records for the days up to the last whole hour. An `own` copy's hold the plants' signals."""
    stop = clock.floor_to(clock.down(now), clock.HOUR)
    frame, dataset = MinuteRange(stop - DAYS * clock.DAY, stop), Dataset()
    # Late in the Pacific evening, well away from the stories.
    excursions = {
        clock.floor_to(stop, clock.DAY) - days * clock.DAY + 6 * clock.HOUR: each for days, each in EXCURSIONS.items()
    }
    for name, resource in fleet.RESOURCES.items():
        plant = Plant(resource, frame, dataset)
        for days_ago, story in STORIES.get(name, {}).items():
            plant.hour = _hour(now, days_ago)
            story(plant)
        for plant.hour, excursion in excursions.items() if resource.kind is ResourceKind.WIND else ():
            if excursion in (reserves.LIMIT, reserves.LIMIT_2):
                stories.acknowledges(plant, 25 if name in SLOW else 17)
                stories.meets_limit(plant, minutes=45 if name in SLOW else 5)
            elif excursion in (reserves.CURTAIL, reserves.CURTAIL_2):
                stories.loses_wind(plant)
            dataset.signals += _signals(plant, excursion) if own else []
        plant.finish()
    dataset.signals.sort(key=lambda row: row.at)
    markets.add(dataset, frame)
    dataset.reserves = _reserves(frame, excursions)
    dataset.allocations = [Allocation("ASPEN-1", clock.instant(stop - 10 * clock.DAY), 25_000, 30_000)]
    bought = clock.instant(frame.start), clock.instant(stop + 366 * clock.DAY)
    dataset.supplemental = [
        *(Supplemental(name, "", Direction.DEC, *bought, kw) for name, kw in fleet.DEC_BOUGHT_KW.items()),
        Supplemental("", fleet.NETTED, Direction.INC, *bought, 6_000),
    ]

    hours = np.arange(frame.start, frame.stop, clock.HOUR)
    cents = (4200 + 1500 * np.sin(hours * 2 * np.pi / clock.DAY)).astype(np.int64)
    cents[abs(hours - _hour(now, DEAR_DAY)) <= 2 * clock.HOUR] = 61_240
    dataset.prices[PriceSeries.MIDC] = Series(hours * 60, hours * 60 + 3600, cents * (units.PRICE_SCALE // 100))
    return dataset


def _reserves(frame: MinuteRange, excursions: dict[int, reserves.Excursion]) -> list[ReserveSample]:
    """Return a sample every five minutes, or every ten seconds in an hour with an excursion, which starts at :10."""
    return [
        reserves.sample(second, reserves.starting(excursions.get(hour, [(0, 0)]), hour * 60 + 600))
        for hour in range(frame.start, frame.stop, clock.HOUR)
        for second in range(hour * 60, hour * 60 + 3600, 10 if hour in excursions else 300)
    ]


def _signals(plant: Plant, excursion: reserves.Excursion) -> list[Signal]:
    """Return each change in what the plant was sent in its story's hour."""
    hour, scheduled = plant.hour * 60, int(plant.scheduled[(plant.hour - plant.frame.start) // clock.HOUR])
    states = sent.states(hour, reserves.starting(excursion, hour + 600))
    changes = [*(next(run) for _, run in groupby(states, itemgetter(1))), (hour + 3600, 0)]
    return [row for second, state in changes if (row := sent.signal(plant.resource, second, state, scheduled))]


def correction(first: Dataset, now: datetime) -> Dataset:
    """Return lower readings for a few minutes, so that one charge has a second version."""
    key, start = ("BASALT-1", MeterSource.BPA), (_hour(now, CORRECTED_DAY) + 20) * 60
    wrong = first.meter[key].overlapping(start, start + 4 * 60)
    return Dataset(meter={key: Series(wrong.start, wrong.stop, wrong.value - 6_000)})


def _hour(now: datetime, days_ago: int) -> int:
    """Return an hour of a Pacific morning, which is well inside one UTC day and so inside one daily tag."""
    return clock.floor_to(clock.down(now), clock.DAY) - days_ago * clock.DAY + (14 + days_ago % 6) * clock.HOUR
