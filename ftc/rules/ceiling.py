"""The ceiling that a set of orders puts on a resource (B.2, B.3, B.5.b)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from portal.core import schedules
from portal.core.clock import Bools, Ints
from portal.core.easing import ease
from portal.core.facts import Cause, Order, OrderKind, ResourceKind, Tag
from portal.core.frame import Frame
from portal.core.tariff import OCBR_EXEMPT, OMP_LIMITS_COUNT, Tariff
from portal.core.units import NONE

DIRECT = (OrderKind.LIMIT, OrderKind.REDISPATCH_DOWN, OrderKind.LOAD_SHED)


@dataclass(frozen=True, slots=True)
class Ceiling:
    """One value for each minute asked about."""

    kw: Ints  # NONE where the orders give no ceiling
    tag_sum: Ints
    direct_kw: Ints  # the lowest limit, redispatch-down or load-shed order, or NONE
    binding: Bools  # for each order and minute: it is one of the things that the ceiling is the lowest of

    @property
    def or_tag_sum(self) -> Ints:
        return np.where(self.kw == NONE, self.tag_sum, self.kw)

    def parts(self, size: int) -> list["Ceiling"]:
        cuts = (slice(first, first + size) for first in range(0, len(self.kw), size))
        return [Ceiling(self.kw[at], self.tag_sum[at], self.direct_kw[at], self.binding[:, at]) for at in cuts]


class Book:
    """A resource's orders and tags over whole hours, with easing, lateness and replacement worked out once.

    Two-dimensional arrays have a row for each order and a column for each minute of the frame.
    """

    def __init__(
        self, kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], frame: Frame, tariff: Tariff
    ) -> None:
        self.orders = orders
        eased = ease(orders, frame)
        self.stepped, self.kw, self.eased_by = eased.stepped, eased.kw, eased.by
        self.is_direct = _column([order.kind in DIRECT for order in orders])
        self.is_curtailment = _column([order.kind is OrderKind.CURTAILMENT for order in orders])
        self.is_floor = _column([order.kind is OrderKind.REDISPATCH_UP for order in orders])
        is_ocbr = self.is_curtailment & _column([order.cause is Cause.OCBR for order in orders])
        is_omp = _column([(order.kind, order.cause) == (OrderKind.LIMIT, Cause.OMP) for order in orders])

        exempt, omp_counts = np.zeros(len(frame), np.bool_), np.zeros(len(frame), np.bool_)
        for start, stop in tariff.periods(frame.start, frame.stop):
            period = slice(start - frame.start, stop - frame.start)
            exempt[period] = kind in tariff.at(OCBR_EXEMPT, start)
            omp_counts[period] = tariff.at(OMP_LIMITS_COUNT, start)
        self.exempt: Bools = is_ocbr & exempt
        self.covers: Bools = self.stepped & ~self.is_curtailment & (~is_omp | omp_counts)

        every = [schedules.schedule(tag, orders, eased, frame, tariff) for tag in tags]
        named, replaced = schedules.replacements(every, frame)
        self.curtailed = [each for each in every if each.rows]
        self.scheduled = sum((each.energy for each in every), np.zeros(len(frame), np.int64))
        self.named, self.replaced, self.held = np.zeros((3, *self.covers.shape), np.bool_)
        self.tag_energy = np.zeros_like(self.kw)
        for index, each in enumerate(every):
            if not each.rows:
                continue
            self.covers[each.rows], self.tag_energy[each.rows] = each.covers, each.energy
            self.named[each.rows], self.replaced[each.rows] = named[index], replaced[index]
            self.held[each.rows] = each.held

    def ceiling(self, at: Ints, counted: Bools | bool = True) -> Ceiling:
        """The ceiling at the frame's positions `at`, under those of the `counted` orders that cover each one."""
        chosen, kw = self.covers[:, at] & counted, self.kw[:, at]
        tag_sum = self.scheduled[at]
        for each in self.curtailed:
            limit = np.where(chosen[each.rows], kw[each.rows], NONE).min(axis=0)
            tag_sum = tag_sum - np.maximum(each.energy[at] - limit, 0)
        direct = chosen & self.is_direct
        direct_kw = np.where(direct, kw, NONE).min(axis=0)
        binds = chosen & self.is_curtailment & ~self.replaced[:, at] & (~self.exempt[:, at] | (direct_kw != NONE))
        lowest = np.minimum(direct_kw, np.where(binds.any(axis=0), tag_sum, NONE))
        return Ceiling(lowest, tag_sum, direct_kw, direct | binds)


def _column(flags: list[bool]) -> Bools:
    return np.array(flags, np.bool_)[:, None]
