"""Each hour's deviation from plan, and the runs of hours that count toward a tier."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import overload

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
    """Energy is kW-minutes."""

    start: int
    basis: str  # what the plan is: "ATF value", "Base value" or "dispatch target"
    planned: int
    atf: int
    metered: int
    deviation: int  # positive when the area had to supply energy
    unjudged: str  # why it is not judged, if it is not


@dataclass(frozen=True, slots=True, eq=False)
class Hours(Sequence[Hour]):
    """Consecutive hours as arrays. Few are ever flagged, so each becomes an `Hour` only when it is asked for."""

    start: int
    other_basis: str
    has_other_basis: Bools
    planned: Ints
    atf: Ints
    metered: Ints
    deviation: Ints
    missing: Bools
    under_order: Bools

    def __len__(self) -> int:
        return len(self.atf)

    def __iter__(self) -> Iterator[Hour]:
        return iter(self[:])

    @overload
    def __getitem__(self, at: int) -> Hour: ...
    @overload
    def __getitem__(self, at: slice) -> list[Hour]: ...
    def __getitem__(self, at: int | slice) -> Hour | list[Hour]:
        if not isinstance(at, slice):
            at = range(len(self))[at]
            return self[at : at + 1][0]
        starts = range(self.start, self.start + len(self) * clock.HOUR, clock.HOUR)
        columns = self.has_other_basis, self.missing, self.under_order, self.planned, self.atf, self.metered
        rows = zip(starts[at], *(each[at].tolist() for each in (*columns, self.deviation)), strict=True)
        return [
            Hour(start, self.other_basis if other else "ATF value", planned, atf, metered, off, _why(missing, ordered))
            for start, other, missing, ordered, planned, atf, metered, off in rows
        ]


def _why(missing: bool, under_order: bool) -> str:
    return "a reading is missing" if missing else "it is under a dispatch order" * under_order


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


def measure(
    kind: ResourceKind,
    tags: Sequence[Tag],
    orders: Sequence[Order],
    readings: Series,
    targets: Series,
    frame: MinuteRange,
    tariff: Tariff,
) -> list[Hour]:
    """Every hour of a frame of whole hours."""
    return list(measured(kind, tags, orders, readings, targets, frame, tariff))


def measured(
    kind: ResourceKind,
    tags: Sequence[Tag],
    orders: Sequence[Order],
    readings: Series,
    targets: Series,
    frame: MinuteRange,
    tariff: Tariff,
) -> Hours:
    orders, is_load = [order for order in orders if frame.overlaps(order.start, order.stop)], kind is ResourceKind.LOAD
    minutes, ordered = readings.minute_averages(frame.start, frame.stop), np.zeros(len(frame), np.bool_)
    for order in orders:
        for step in order.steps:
            ordered[frame.whole_minutes(step.start, step.stop or order.stop)] = True
    absent = minutes == NONE
    missing, under_order = _by_hour(absent) > 0, _by_hour(ordered) > 0
    atf, metered = _by_hour(snapshots.total(tags, orders, frame, None)), _by_hour(np.where(absent, 0, minutes))

    in_eim, has_plan = atf, np.full(len(atf), is_load)
    if is_load:
        in_eim = _by_hour(snapshots.total(tags, orders, frame, snapshots.base_moments(frame, tariff)))
    elif targets:
        in_eim = _by_hour(targets.minute_averages(frame.start, frame.stop))
        has_plan = targets.totals(frame.start * 60, 3600, len(atf))[1] == 3600
    for start, stop in tariff.periods(frame.start, frame.stop):
        has_plan[_positions(frame.start, start, stop)] &= tariff.at(parameters.IN_EIM, start)

    planned = np.where(has_plan, in_eim, atf)
    deviation = np.where(missing | under_order, 0, (metered - planned) * (1 if is_load else -1))
    basis = "Base value" if is_load else "dispatch target"
    return Hours(frame.start, basis, has_plan, planned, atf, metered, deviation, missing, under_order)


def _by_hour(values: Ints | Bools) -> Ints:
    sums: Ints = values.reshape(-1, clock.HOUR).sum(axis=1)
    return sums


def _positions(first: int, start: int, stop: int) -> slice:
    """Of the hours that start from `start` until `stop`, where hour 0 starts at `first`."""
    return slice(-((first - start) // clock.HOUR), -((first - stop) // clock.HOUR))


def thresholds(hour: Hour, tier: Tier, tariff: Tariff) -> tuple[Fraction, Fraction]:
    """In kW-minutes: the share of the ATF value, and the fixed MW."""
    (percent, per), (mw, parts) = (tariff.at(each, hour.start).as_integer_ratio() for each in (tier.percent, tier.mw))
    return Fraction(percent * hour.atf, per * 100), Fraction(mw * KW_MINUTES, parts)


def tolerance(hour: Hour, tier: Tier, tariff: Tariff) -> Fraction:
    """The largest deviation that does not count for the tier."""
    return (min if tariff.at(parameters.THRESHOLDS, hour.start) == "either" else max)(thresholds(hour, tier, tariff))


def runs(hours: Sequence[Hour], tariff: Tariff) -> Iterator[Run]:
    """From consecutive hours: each tier's runs, long enough or not."""
    return (Run(tier, tuple(hours[part]), needed) for tier, part, needed in _runs(hours, tariff))


def _runs(hours: Sequence[Hour], tariff: Tariff) -> Iterator[tuple[Tier, slice, int]]:
    """Each run's tier, its place among the hours, and how many hours it needs."""
    if not hours:
        return
    deviation, atf = (
        getattr(hours, name) if isinstance(hours, Hours) else np.array([getattr(h, name) for h in hours], np.int64)
        for name in ("deviation", "atf")
    )
    origin, size, signs = hours[0].start, np.abs(deviation), np.sign(deviation)
    for tier in TIERS:
        counted = np.zeros(len(hours) + 2, np.int64)  # the sign of each hour that counts, between two that do not
        for start, stop in tariff.periods(origin, origin + len(hours) * clock.HOUR):
            part = _positions(origin, start, stop)
            counted[1:-1][part] = signs[part] * _over(size[part], atf[part], tier, tariff, start)
        for first, last in pairwise(np.flatnonzero(counted[1:] != counted[:-1]).tolist()):
            if counted[first + 1]:
                yield tier, slice(first, last), tariff.at(tier.hours, origin + first * clock.HOUR)


def _over(size: Ints, atf: Ints, tier: Tier, tariff: Tariff, minute: int) -> Bools:
    share = Fraction(tariff.at(tier.percent, minute)) / 100
    # As Python's own integers where a share with many decimals could overflow.
    kind = object if max(share.denominator, share.numerator) > 1 << 16 else np.int64
    over_share = (size.astype(kind) * share.denominator > atf.astype(kind) * share.numerator).astype(np.bool_)
    over_mw = size > int(tariff.at(tier.mw, minute) * KW_MINUTES)
    either = tariff.at(parameters.THRESHOLDS, minute) == "either"
    counts: Bools = over_share | over_mw if either else over_share & over_mw
    return counts


def flags(hours: Sequence[Hour], tariff: Tariff) -> dict[int, list[Run]]:
    """For the start of each flagged hour, the runs that flag it, by tier."""
    found: dict[int, list[Run]] = {}
    for tier, part, needed in _runs(hours, tariff):
        if part.stop - part.start >= needed:
            run = Run(tier, tuple(hours[part]), needed)
            for hour in run.hours:
                found.setdefault(hour.start, []).append(run)
    return found


def reach(tariff: Tariff) -> int:
    """How many minutes away an hour can still decide whether another is flagged."""
    return clock.HOUR * max(int(each.value) for each in tariff.values(tier.hours for tier in TIERS))
