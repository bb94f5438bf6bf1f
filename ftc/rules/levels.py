"""The levels that orders and tags give each minute, before any reading is looked at."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ftc.rules import episodes, windows
from ftc.rules.ceiling import Books, Ceiling, Page, columns, table
from ftc.rules.minutes import Note, Rule
from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import Cause, Order, OrderKind, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import first_that, spread
from portal.core.tariff import RESPONSE_MINUTES, Tariff
from portal.core.units import NONE

# Orders times minutes. Few enough for the arrays to stay in the processor's cache.
CELLS_AT_ONCE = 1 << 14


@dataclass(frozen=True, slots=True)
class Levels:
    ordered: Ints
    ordered_ceiling: Ints
    previous_ordered: Ints  # the ordered level a minute earlier
    enforced: Ints
    ramp_start: Ints  # the ordered level in the ramp's first and last minutes, with no hindsight
    ramp_end: Ints
    floor: Ints
    rule: Ints  # what set the enforced level, or why there is none
    order: Ints
    eased_by: Ints
    floor_order: Ints
    notes: Ints


def levels(
    kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], frame: MinuteRange, tariff: Tariff
) -> Levels:
    """The levels over a frame of at least one minute. Orders in the result are indexes into `orders`."""
    return levels_of(kind, [Page(orders, tags, frame)], tariff)


def levels_of(kind: ResourceKind, pages: Iterable[Page], tariff: Tariff) -> Levels:
    """As `levels`, for each page in turn. Orders in the result are indexes into their own page's."""
    parts = [_levels(kind, days, tariff) for days in _batches(_days(pages, tariff))]
    if len(parts) == 1:
        return parts[0]
    return Levels(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Levels)))


class _Day(NamedTuple):
    judged: MinuteRange
    page: Page  # its context
    near: list[int]  # the index of each of that page's orders among the episode's
    response: int


def _days(pages: Iterable[Page], tariff: Tariff) -> Iterator[_Day]:
    """A day at a time, so that memory does not grow with orders times minutes in a long episode."""
    for page in pages:
        for first, stop in tariff.periods(page.frame.start, page.frame.stop):
            for start in range(first, stop, clock.DAY):
                day = MinuteRange(start, min(start + clock.DAY, stop))
                frame, orders = episodes.context(day), page.orders
                # A day inside an episode may fall in a gap between steps, and the book needs one row at least.
                near = [index for index, order in enumerate(orders) if frame.overlaps(order.start, order.stop)] or [0]
                its = Page([orders[index] for index in near], page.tags, frame, page.code_of)
                yield _Day(day, its, near, tariff.at(RESPONSE_MINUTES, start))


def _batches(days: Iterable[_Day]) -> Iterator[list[_Day]]:
    batch: list[_Day] = []
    rows = minutes = 0
    for day in days:
        rows, minutes = max(rows, len(day.near)), minutes + len(day.page.frame)
        if batch and rows * minutes > CELLS_AT_ONCE:
            yield batch
            batch, rows, minutes = [], len(day.near), len(day.page.frame)
        batch.append(day)
    yield batch


def _levels(kind: ResourceKind, days: Sequence[_Day], tariff: Tariff) -> Levels:
    books = Books(kind, [day.page for day in days], tariff)
    starts, stops, origins = np.array([(d.judged.start, d.judged.stop, d.page.frame.start) for d in days], np.int64).T
    page, minutes = spread(starts, stops)
    shift = (books.offsets[:-1] - origins)[page]
    opens, known_from, direct_rule, index_of = table(list(map(_about_orders, days)), (0, 0, 0, -1))
    opened, known = columns(opens, page) <= minutes, columns(known_from, page) <= minutes
    book = _Judged.of(books, minutes + shift)
    in_force = book.covers & opened

    _, first, last = clock.ramps(minutes)
    every = np.ones_like(known)
    enforced, ordered, previous, ramp_start, ramp_end = books.ceiling(
        (np.array([minutes, minutes, minutes - 1, first, last]) + shift).ravel(),
        np.concatenate([opened, every, every, known, known], axis=1),
    ).parts(len(minutes))
    floors = np.where(in_force & book.is_floor, book.kw, -1)
    floor = floors.max(axis=0)
    has_floor, floor_row = floor >= 0, floors.argmax(axis=0)
    rule, row = _governing(book, in_force, enforced, floor_row, columns(direct_rule, page))

    has_level, column = enforced.kw != NONE, np.arange(len(minutes))
    standing = in_force & book.is_curtailment & has_level & ~book.replaced
    notes = {
        Note.RESPONDING: (book.covers & ~opened).any(axis=0),
        Note.LOWEST_OF_SEVERAL: _has_rivals(book, enforced),
        Note.EXEMPTION_LOST: (standing & book.exempt).any(axis=0),
        Note.LATE_CHANGE: (standing & book.held).any(axis=0),
        Note.SHORT_REPLACEMENT: (standing & book.named).any(axis=0),
        Note.HAS_CEILING: ordered.kw != NONE,
        Note.FLOOR_CAPPED: has_floor & (ordered.kw < floor),
    }

    def index(rows: Ints) -> Ints:
        return np.where(rows >= 0, index_of[rows, page], -1)

    return Levels(
        ordered=ordered.or_tag_sum,
        ordered_ceiling=ordered.kw,
        previous_ordered=previous.or_tag_sum,
        enforced=enforced.kw,
        ramp_start=ramp_start.or_tag_sum,
        ramp_end=ramp_end.or_tag_sum,
        floor=np.where(has_floor, np.minimum(floor, ordered.kw), NONE),
        rule=rule,
        order=index(row),
        eased_by=index(np.where(row >= 0, book.eased_by[row, column], -1)),
        floor_order=index(np.where(has_floor, floor_row, -1)),
        notes=np.array(list(map(int, notes)), np.int64) @ np.array(list(notes.values())),
    )


def _about_orders(day: _Day) -> list[tuple[int, ...]]:
    return [
        (windows.opens(order, day.response), clock.up(order.given_at) + day.response, int(_direct_rule(order)), index)
        for index, order in zip(day.near, day.page.orders, strict=True)
    ]


class _Judged(NamedTuple):
    """The books' columns for just the minutes that are judged."""

    is_direct: Bools
    is_curtailment: Bools
    is_floor: Bools
    stepped: Bools
    covers: Bools
    exempt: Bools
    named: Bools
    replaced: Bools
    held: Bools
    kw: Ints
    eased_by: Ints
    tag_energy: Ints

    @classmethod
    def of(cls, books: Books, at: Ints) -> "_Judged":
        page = books.page[at]
        return cls(*(columns(getattr(books, name), page if name.startswith("is_") else at) for name in cls._fields))


def _has_rivals(book: _Judged, enforced: Ceiling) -> Bools:
    """Whether more than one thing competes to be the ceiling. Curtailments act together, as one tag sum."""
    direct = (enforced.binding & book.is_direct & (book.eased_by < 0)).sum(axis=0)
    rivals: Bools = direct + (enforced.binding & book.is_curtailment).any(axis=0) > 1
    return rivals


def _governing(
    book: _Judged, in_force: Bools, enforced: Ceiling, floor_row: Ints, direct_rules: Ints
) -> tuple[Ints, Ints]:
    """For each minute, the rule that applies and the row of the order that it rests on."""
    kw, stepped, covers = book.kw, book.stepped, book.covers
    lowest_direct = np.where(enforced.binding & book.is_direct, kw, NONE).argmin(axis=0)
    deepest_cut = np.where(enforced.binding & book.is_curtailment, book.tag_energy - kw, -1).argmax(axis=0)
    direct_rule = direct_rules[lowest_direct, np.arange(len(lowest_direct))]

    # Where there is no level, the first of these that holds for any order says why.
    reasons = {
        Rule.FLOOR: in_force & book.is_floor,
        Rule.RESPONSE_TIME: covers & ~in_force,
        Rule.REPLACED: covers & book.replaced,
        Rule.OCBR_EXEMPT: covers & book.exempt,
        Rule.NOTHING_CUT: stepped & book.is_curtailment,
        Rule.OMP_NOT_COUNTED: stepped,
        Rule.NO_ORDER: np.ones_like(stepped),
    }
    reason, row = np.divmod(np.concatenate(list(reasons.values())).argmax(axis=0), len(stepped))
    rule = np.array(list(map(int, reasons)), np.int64)[reason]
    has_level = enforced.kw != NONE
    applies = has_level & (enforced.kw == enforced.direct_kw), has_level
    row = first_that([rule == Rule.FLOOR.value, rule == Rule.NO_ORDER.value], [floor_row, -1], row)
    return first_that(applies, [direct_rule, Rule.TAG_SUM], rule), first_that(
        applies, [lowest_direct, deepest_cut], row
    )


def _direct_rule(order: Order) -> Rule:
    if order.kind is OrderKind.LOAD_SHED:
        return Rule.LOAD_SHED
    if order.kind is OrderKind.REDISPATCH_DOWN:
        return Rule.REDISPATCH_DOWN
    return Rule.CONGESTION_LIMIT if order.cause is Cause.CONGESTION else Rule.LIMIT
