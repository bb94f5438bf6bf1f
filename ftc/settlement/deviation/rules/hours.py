"""Each hour's deviation from plan, and the runs of hours that count toward a tier."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from operator import itemgetter

import numpy as np

from ftc.settlement.tags import rules as snapshots
from portal.core import clock
from portal.core import settlement_tariff as parameters
from portal.core.clock import Bools, Ints
from portal.core.facts import Order, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.settlement_tariff import TIERS, Tier
from portal.core.tariff import Tariff
from portal.core.units import NONE

KW_MINUTES = 60_000  # in a MWh


@dataclass(frozen=True, slots=True)
class Hour:
    """One clock hour of a resource. `start` is in minutes from the Unix epoch, and energy is in kW-minutes."""

    start: int
    basis: str  # what the plan is: "ATF value", "Base value" or "dispatch target"
    planned: int
    atf: int
    metered: int
    deviation: int  # positive when the area had to supply energy
    unjudged: str  # why it is not judged, if it is not


@dataclass(frozen=True, slots=True)
class Run:
    tier: Tier
    hours: tuple[Hour, ...]
    needed: int

    @property
    def start(self) -> int:
        return self.hours[0].start

    @property
    def stop(self) -> int:
        return self.hours[-1].start + clock.HOUR

    @property
    def is_flagged(self) -> bool:
        return len(self.hours) >= self.needed

    @property
    def is_positive(self) -> bool:
        return self.hours[0].deviation > 0


def planned(kind: ResourceKind, atf: int, in_eim: int | None) -> tuple[str, int]:
    """Return what an hour's plan is called, and its kW-minutes (slides "DERBS plants" and "Load").

    `in_eim` is a load's Base value or a generator's dispatch targets. It is None before BPA joined the EIM, and when
    targets do not cover the whole hour.

    >>> planned(ResourceKind.LOAD, atf=6_000_000, in_eim=5_400_000)
    ('Base value', 5400000)
    >>> planned(ResourceKind.GENERATOR, atf=6_000_000, in_eim=None)
    ('ATF value', 6000000)
    """
    if in_eim is None:
        return "ATF value", atf
    return "Base value" if kind is ResourceKind.LOAD else "dispatch target", in_eim


def deviation(kind: ResourceKind, plan: int, metered: int) -> int:
    """Return the kW-minutes that the area had to supply in an hour (slide "Penalty Calculation").

    >>> deviation(ResourceKind.GENERATOR, plan=600, metered=480), deviation(ResourceKind.LOAD, plan=600, metered=480)
    (120, -120)
    """
    return metered - plan if kind is ResourceKind.LOAD else plan - metered


def measure(
    kind: ResourceKind,
    tags: Sequence[Tag],
    orders: Sequence[Order],
    readings: Series,
    targets: Series,
    frame: MinuteRange,
    tariff: Tariff,
) -> list[Hour]:
    """Measure every hour of a frame of whole hours against its plan."""
    orders = [order for order in orders if frame.overlaps(order.start, order.stop)]
    minutes = readings.minute_averages(frame.start, frame.stop)
    columns = zip(
        range(frame.start, frame.stop, clock.HOUR),
        _by_hour(snapshots.total(tags, orders, frame, None)).tolist(),
        _plans_in_eim(kind, tags, orders, targets, frame, tariff),
        _by_hour(np.where(minutes == NONE, 0, minutes)).tolist(),
        unjudged(minutes, orders, frame),
        strict=True,
    )
    hours = []
    for start, atf, in_eim, metered, why in columns:
        basis, plan = planned(kind, atf, in_eim if tariff.at(parameters.IN_EIM, start) else None)
        hours.append(Hour(start, basis, plan, atf, metered, 0 if why else deviation(kind, plan, metered), why))
    return hours


def unjudged(minutes: Ints, orders: Sequence[Order], frame: MinuteRange) -> list[str]:
    """Say for each hour why it is not judged, or give "" if it is. `minutes` holds the metered kW (a ruling).

    >>> unjudged(np.array([5_000] * 119 + [NONE]), [], MinuteRange(0, 120))
    ['', 'a reading is missing']
    """
    ordered = np.zeros(len(frame), np.bool_)
    for order in orders:
        for step in order.steps:
            ordered[frame.whole_minutes(step.start, step.stop or order.stop)] = True
    return [
        "a reading is missing" if missing else "it is under a dispatch order" if under_order else ""
        for missing, under_order in zip(_by_hour(minutes == NONE).tolist(), _by_hour(ordered).tolist(), strict=True)
    ]


def _plans_in_eim(
    kind: ResourceKind,
    tags: Sequence[Tag],
    orders: Sequence[Order],
    targets: Series,
    frame: MinuteRange,
    tariff: Tariff,
) -> list[int | None]:
    if kind is ResourceKind.LOAD:
        return [*_by_hour(snapshots.total(tags, orders, frame, snapshots.base_moments(frame, tariff))).tolist()]
    energy = _by_hour(targets.minute_averages(frame.start, frame.stop))
    _, seconds = targets.totals(frame.start * 60, 3600, len(energy))
    return [each if covered == 3600 else None for each, covered in zip(energy.tolist(), seconds.tolist(), strict=True)]


def _by_hour(values: Ints | Bools) -> Ints:
    sums: Ints = values.reshape(-1, clock.HOUR).sum(axis=1)
    return sums


def thresholds(hour: Hour, tier: Tier, tariff: Tariff) -> tuple[Fraction, Fraction]:
    """Return the tier's share of the ATF value and its fixed MW, both in kW-minutes (slide "Tiers Review").

    >>> (hour,) = _example(mw=[0], atf_mw=200)
    >>> [int(each / KW_MINUTES) for each in thresholds(hour, TIERS[0], Tariff())]
    [30, 20]
    """
    (percent, per), (mw, parts) = (tariff.at(each, hour.start).as_integer_ratio() for each in (tier.percent, tier.mw))
    return Fraction(percent * hour.atf, per * 100), Fraction(mw * KW_MINUTES, parts)


def tolerance(hour: Hour, tier: Tier, tariff: Tariff) -> Fraction:
    """Return the largest deviation, in kW-minutes, that does not count for the tier (slide "Penalty Calculation").

    >>> (hour,) = _example(mw=[0], atf_mw=200)
    >>> int(tolerance(hour, TIERS[0], Tariff()) / KW_MINUTES)
    20
    """
    return (min if tariff.at(parameters.THRESHOLDS, hour.start) == "either" else max)(thresholds(hour, tier, tariff))


def directions(hours: Sequence[Hour], tier: Tier, tariff: Tariff) -> Iterator[int]:
    """Yield 1 or -1 for each hour that counts for the tier, by its direction, or else 0 (slide "Penalty Calculation").

    An hour counts when its deviation is strictly over its `tolerance`. The hours must be consecutive.

    >>> list(directions(_example(mw=[20, 21, -21], atf_mw=200), TIERS[0], Tariff()))
    [0, 1, -1]
    """
    for start, stop in tariff.periods(hours[0].start, hours[-1].start + 1):
        percent, per = tariff.at(tier.percent, start).as_integer_ratio()
        fixed = int(tariff.at(tier.mw, start) * KW_MINUTES)
        either = tariff.at(parameters.THRESHOLDS, start) == "either"
        for hour in (hour for hour in hours if start <= hour.start < stop):
            size = abs(hour.deviation)
            over_share, over_mw = size * 100 * per > hour.atf * percent, size > fixed
            counts = (over_share or over_mw) if either else (over_share and over_mw)
            yield (1 if hour.deviation > 0 else -1) if counts and size else 0


def runs(hours: Sequence[Hour], tariff: Tariff) -> Iterator[Run]:
    """Yield each tier's runs of consecutive hours that count in one direction, however short (slide "Tiers Review").

    >>> [(run.tier.number, len(run.hours), run.needed) for run in runs(_example(mw=[12, 12, 4], atf_mw=400), Tariff())]
    [(2, 2, 6), (3, 2, 12), (4, 3, 24)]
    """
    for tier in TIERS if hours else ():
        for direction, pairs in groupby(zip(directions(hours, tier, tariff), hours, strict=True), itemgetter(0)):
            if direction:
                its = tuple(hour for _, hour in pairs)
                yield Run(tier, its, tariff.at(tier.hours, its[0].start))


def flags(hours: Sequence[Hour], tariff: Tariff) -> dict[int, list[Run]]:
    """Map the start of each flagged hour to the runs that are long enough to flag it (slide "Tiers Review").

    >>> len(flags(_example(mw=[25] * 3, atf_mw=200), Tariff())), len(flags(_example(mw=[25] * 4, atf_mw=200), Tariff()))
    (0, 4)
    """
    found: dict[int, list[Run]] = {}
    for run in runs(hours, tariff):
        for hour in run.hours if run.is_flagged else ():
            found.setdefault(hour.start, []).append(run)
    return found


def reach(tariff: Tariff) -> int:
    """Return how many minutes away an hour can still decide whether another is flagged."""
    return clock.HOUR * max(int(each.value) for each in tariff.values(tier.hours for tier in TIERS))


def _example(mw: Sequence[int], atf_mw: int) -> list[Hour]:
    """Return a generator's hours in 2025 that deviate by those MW, for the examples above."""
    first, atf = 29_160_000, atf_mw * KW_MINUTES
    deviations = [each * KW_MINUTES for each in mw]
    return [Hour(first + n * clock.HOUR, "ATF value", atf, atf, atf - off, off, "") for n, off in enumerate(deviations)]
