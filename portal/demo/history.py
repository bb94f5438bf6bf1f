"""A simulated month for a few invented customers."""

from collections.abc import Callable
from datetime import datetime

import numpy as np

from portal.core import clock, units
from portal.core.facts import Dataset, MeterSource, PriceSeries, Resource, ResourceKind
from portal.core.frame import Frame
from portal.core.series import Series
from portal.demo import stories
from portal.demo.plant import Plant

DAYS = 30
BASALT, SAGE, LARCH = "Basalt Wind (simulated)", "Sagebrush Power (simulated)", "Larch Pulp (simulated)"
Story = Callable[[Plant], None]
# For each resource: how many days ago each story happened.
FLEET: dict[Resource, dict[int, Story]] = {
    Resource("BASALT-1", BASALT, ResourceKind.WIND, 200_000): {
        1: stories.touches_late,
        4: stories.complies,
        9: stories.responds_late,
        15: stories.replaces_in_the_end,
        22: stories.is_exempt,
        27: stories.is_reloaded,
    },
    Resource("BASALT-2", BASALT, ResourceKind.WIND, 100_000): {
        2: stories.loses_exemption,
        6: stories.loses_telemetry,
        12: stories.terminates_late,
        19: stories.complies,
    },
    Resource("SAGE-WIND", SAGE, ResourceKind.WIND, 150_000): {
        3: stories.responds_late,
        11: stories.is_reloaded,
        17: stories.complies,
        24: stories.touches_late,
    },
    Resource("SAGE-GAS", SAGE, ResourceKind.GENERATOR, 250_000): {5: stories.falls_short, 20: stories.backs_down},
    Resource("LARCH-MILL", LARCH, ResourceKind.LOAD, 60_000): {8: stories.sheds_load, 25: stories.sheds_load},
}
DEAR_DAY, CORRECTED_DAY = 3, 9


def month(now: datetime) -> Dataset:
    """The days up to the last whole hour."""
    stop = clock.floor_to(clock.down(now), clock.HOUR)
    frame, dataset = Frame(stop - DAYS * clock.DAY, stop), Dataset()
    for resource, told in FLEET.items():
        plant = Plant(resource, frame, dataset)
        for days_ago, story in told.items():
            plant.hour = _hour(now, days_ago)
            story(plant)
        plant.finish()

    hours = np.arange(frame.start, frame.stop, clock.HOUR)
    cents = (4200 + 1500 * np.sin(hours * 2 * np.pi / clock.DAY)).astype(np.int64)
    cents[abs(hours - _hour(now, DEAR_DAY)) <= 2 * clock.HOUR] = 61_240
    dataset.prices[PriceSeries.MIDC] = Series(hours * 60, hours * 60 + 3600, cents * (units.PRICE_SCALE // 100))
    return dataset


def correction(first: Dataset, now: datetime) -> Dataset:
    """Lower readings for a few minutes, so that one charge has a second version."""
    key, start = ("BASALT-1", MeterSource.BPA), (_hour(now, CORRECTED_DAY) + 20) * 60
    wrong = first.meter[key].overlapping(start, start + 4 * 60)
    return Dataset(meter={key: Series(wrong.start, wrong.stop, wrong.value - 6_000)})


def _hour(now: datetime, days_ago: int) -> int:
    """A Pacific morning's hour, well inside one UTC day and so inside one daily tag."""
    return clock.floor_to(clock.down(now), clock.DAY) - days_ago * clock.DAY + (14 + days_ago % 6) * clock.HOUR
