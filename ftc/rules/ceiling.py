"""The ceiling that a set of orders puts on a resource (B.2, B.3, B.5.b)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from portal.core import schedules
from portal.core.clock import Bools, Ints
from portal.core.easing import ease
from portal.core.facts import Cause, Order, OrderKind, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.tags import CodeOf, code
from portal.core.tariff import OCBR_EXEMPT, OMP_LIMITS_COUNT, Tariff
from portal.core.units import NONE

DIRECT = (OrderKind.LIMIT, OrderKind.REDISPATCH_DOWN, OrderKind.LOAD_SHED)
Value = TypeVar("Value", bound=np.generic)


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


@dataclass(frozen=True, slots=True)
class Page:
    """A resource's orders and tags over a frame."""

    orders: Sequence[Order]
    tags: Sequence[Tag]
    frame: MinuteRange
    code_of: CodeOf = code


class Books:
    """Pages of whole hours, with easing, lateness and replacement worked out once.

    An episode is so short that NumPy's cost is in each call and not in its length, so pages lie side by side. An array
    has a column for each minute of each page, and a row for each of that page's orders. Spare rows cover nothing.
    """

    def __init__(self, kind: ResourceKind, pages: Sequence[Page], tariff: Tariff) -> None:
        lengths = [len(page.frame) for page in pages]
        self.offsets = list(accumulate(lengths, initial=0))
        self.page = np.arange(len(pages)).repeat(lengths)
        flags = table([list(map(_flags, page.orders)) for page in pages], (False,) * 5).astype(np.bool_)
        self.is_direct, self.is_curtailment, self.is_floor, is_ocbr, is_omp = flags  # these have a column a page

        shape = len(is_omp), len(self.page)
        self.stepped, self.covers, self.named, self.replaced, self.held = np.zeros((5, *shape), np.bool_)
        self.kw, self.tag_energy = np.zeros((2, *shape), np.int64)
        self.eased_by, self.scheduled = np.full(shape, -1, np.int64), np.zeros(len(self.page), np.int64)
        self._tag_row = np.zeros(is_omp.shape, np.int64)  # the first row that curtails the same tag
        self.curtailed: list[schedules.Schedule] = []
        exempt, omp_counts = np.zeros((2, len(self.page)), np.bool_)
        for index, page in enumerate(pages):
            self._enter(index, page, tariff)
            shift = self.offsets[index] - page.frame.start
            for start, stop in tariff.periods(page.frame.start, page.frame.stop):
                exempt[start + shift : stop + shift] = kind in tariff.at(OCBR_EXEMPT, start)
                omp_counts[start + shift : stop + shift] = tariff.at(OMP_LIMITS_COUNT, start)
        self.exempt: Bools = columns(is_ocbr, self.page) & exempt
        counts = ~columns(is_omp, self.page) | omp_counts
        self.covers |= self.stepped & ~columns(self.is_curtailment, self.page) & counts

    def _enter(self, index: int, page: Page, tariff: Tariff) -> None:
        at, eased = slice(self.offsets[index], self.offsets[index + 1]), ease(page.orders, page.frame)
        own = slice(len(page.orders)), at
        self.stepped[own], self.kw[own], self.eased_by[own] = eased.stepped, eased.kw, eased.by
        every = [schedules.schedule(tag, page.orders, eased, page.frame, tariff) for tag in page.tags]
        for each in every:
            self.scheduled[at] += each.energy
        if not any(each.rows for each in every):
            return
        for each, named, replaced in zip(every, *schedules.replacements(every, page.frame, page.code_of), strict=True):
            self.curtailed += [each] * bool(each.rows)
            for row, covers in zip(each.rows, each.covers, strict=True):
                self.covers[row, at], self.tag_energy[row, at], self.held[row, at] = covers, each.energy, each.held
                self.named[row, at], self.replaced[row, at], self._tag_row[row, index] = named, replaced, each.rows[0]

    def ceiling(self, at: Ints, counted: Bools | bool = True) -> Ceiling:
        """The ceiling in the columns `at`, under those of the `counted` orders that cover each one."""
        page = self.page[at]
        chosen, kw = columns(self.covers, at) & counted, columns(self.kw, at)
        curtailing = chosen & columns(self.is_curtailment, page)
        row, column = curtailing.nonzero()
        cuts = np.zeros_like(kw)  # a tag loses the deepest of its cuts, and not their sum
        np.maximum.at(
            cuts, (self._tag_row[row, page[column]], column), self.tag_energy[row, at[column]] - kw[row, column]
        )
        tag_sum = self.scheduled[at] - cuts.sum(axis=0)
        direct = chosen & columns(self.is_direct, page)
        direct_kw = np.where(direct, kw, NONE).min(axis=0)
        binds = curtailing & ~columns(self.replaced, at) & (~columns(self.exempt, at) | (direct_kw != NONE))
        lowest = np.minimum(direct_kw, np.where(binds.any(axis=0), tag_sum, NONE))
        return Ceiling(lowest, tag_sum, direct_kw, direct | binds)


class Book(Books):
    """One page, so a column is a position in its frame."""

    def __init__(
        self, kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], frame: MinuteRange, tariff: Tariff
    ) -> None:
        super().__init__(kind, [Page(orders, tags, frame)], tariff)
        self.orders = orders


def table(by_page: Sequence[Sequence[tuple[int, ...]]], spare: tuple[int, ...]) -> Ints:
    """From some figures for each order of each page: for each figure, a row an order and a column a page."""
    most = max(map(len, by_page))
    rows = [[*its, *[spare] * (most - len(its))] for its in by_page]
    return np.ascontiguousarray(np.array(rows, np.int64).reshape(len(rows), most, len(spare)).T)


def columns(values: NDArray[Value], at: Ints) -> NDArray[Value]:
    return values.take(at, axis=1)  # several times as fast as indexing


def _flags(order: Order) -> tuple[bool, ...]:
    kind, curtails = order.kind, order.kind is OrderKind.CURTAILMENT
    is_ocbr, is_omp = curtails and order.cause is Cause.OCBR, (kind, order.cause) == (OrderKind.LIMIT, Cause.OMP)
    return kind in DIRECT, curtails, kind is OrderKind.REDISPATCH_UP, is_ocbr, is_omp
