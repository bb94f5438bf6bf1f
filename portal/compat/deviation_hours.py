"""The released form of measured hours as arrays. `hours.measure` gives a list of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from ftc.settlement.deviation.rules.hours import Hour, _by_hour
from ftc.settlement.tags import rules as snapshots
from portal.core import clock
from portal.core import settlement_tariff as parameters
from portal.core.clock import Bools, Ints
from portal.core.facts import Order, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.core.units import NONE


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
    if missing:
        return "a reading is missing"
    return "it is under a dispatch order" if under_order else ""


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


def _positions(first: int, start: int, stop: int) -> slice:
    """Of the hours that start from `start` until `stop`, where hour 0 starts at `first`."""
    return slice(-((first - start) // clock.HOUR), -((first - stop) // clock.HOUR))
