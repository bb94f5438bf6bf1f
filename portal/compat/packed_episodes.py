"""Released names that worked on many episodes in one array. Each now applies the rules to one episode at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import accumulate
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ftc.rules.ceiling import combine, lowest_limit
from ftc.rules.judge import judge
from ftc.rules.levels import Levels, levels
from ftc.rules.limits import order_limits
from ftc.rules.minutes import Minutes
from portal.core.clock import Bools, Ints
from portal.core.facts import Order, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.core.units import NONE

CELLS_AT_ONCE = 1 << 14
Value = TypeVar("Value", bound=np.generic)


@dataclass(frozen=True, slots=True)
class Ceiling:
    kw: Ints
    tag_sum: Ints
    direct_kw: Ints
    binding: Bools

    @property
    def or_tag_sum(self) -> Ints:
        return np.where(self.kw == NONE, self.tag_sum, self.kw)

    def parts(self, size: int) -> list["Ceiling"]:
        cuts = (slice(first, first + size) for first in range(0, len(self.kw), size))
        return [Ceiling(self.kw[at], self.tag_sum[at], self.direct_kw[at], self.binding[:, at]) for at in cuts]


@dataclass(frozen=True, slots=True)
class Page:
    orders: Sequence[Order]
    tags: Sequence[Tag]
    frame: MinuteRange


class Books:
    """Pages side by side: a column for each minute of each page, and a row for each of that page's orders."""

    def __init__(self, kind: ResourceKind, pages: Sequence[Page], tariff: Tariff) -> None:
        self.offsets = list(accumulate((len(page.frame) for page in pages), initial=0))
        self.page = np.arange(len(pages)).repeat(np.diff(self.offsets))
        self._limits = [order_limits(kind, page.orders, page.tags, page.frame, tariff) for page in pages]

    def ceiling(self, at: Ints, counted: Bools | bool = True) -> Ceiling:
        shape = max(len(limits.kw) for limits in self._limits), len(at)
        kw, tag_sum, direct_kw = np.zeros((3, len(at)), np.int64)
        binding, chosen = np.zeros(shape, np.bool_), np.broadcast_to(counted, shape)
        for index, limits in enumerate(self._limits):
            its, rows = self.page[at] == index, slice(len(limits.kw))
            found = combine(limits.at(at[its] % len(self.page) - self.offsets[index]), chosen[rows, its])
            kw[its], tag_sum[its], direct_kw[its] = found.ceiling, found.tag_sum, lowest_limit(found.limits)
            binding[rows, its] = found.binding | (found.limits != NONE)
        return Ceiling(kw, tag_sum, direct_kw, binding)


class Book(Books):
    def __init__(
        self, kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], frame: MinuteRange, tariff: Tariff
    ) -> None:
        super().__init__(kind, [Page(orders, tags, frame)], tariff)
        self.orders = orders


def levels_of(kind: ResourceKind, pages: Iterable[Page], tariff: Tariff) -> Levels:
    parts = [levels(kind, page.orders, page.tags, page.frame, tariff) for page in pages if page.frame]
    return Levels(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Levels)))


def judge_each(kind: ResourceKind, levels: Levels, metered: Sequence[tuple[Series, MinuteRange]]) -> list[Minutes]:
    found, first = [], 0
    for readings, frame in metered:
        its = Levels(*(getattr(levels, field.name)[first : first + len(frame)] for field in fields(Levels)))
        found.append(judge(kind, its, readings, frame))
        first += len(frame)
    return found


def table(by_page: Sequence[Sequence[tuple[int, ...]]], spare: tuple[int, ...]) -> Ints:
    most = max(map(len, by_page))
    rows = [[*its, *[spare] * (most - len(its))] for its in by_page]
    return np.ascontiguousarray(np.array(rows, np.int64).reshape(len(rows), most, len(spare)).T)


def columns(values: NDArray[Value], at: Ints) -> NDArray[Value]:
    return values.take(at, axis=1)


def first_that(applies: Sequence[Bools], values: Sequence[Ints | int], otherwise: Ints | int) -> Ints:
    for where, value in zip(applies[::-1], values[::-1], strict=True):
        otherwise = np.where(where, value, otherwise)
    return np.asarray(otherwise, np.int64)
