"""The levels that orders and tags give each minute, before any reading is looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ftc.rules import episodes, windows
from ftc.rules.ceiling import Book, Ceiling
from ftc.rules.minutes import Note, Rule
from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import Cause, Order, OrderKind, ResourceKind, Tag
from portal.core.frame import Frame
from portal.core.series import first_that
from portal.core.tariff import RESPONSE_MINUTES, Tariff
from portal.core.units import NONE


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


def levels(kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], frame: Frame, tariff: Tariff) -> Levels:
    """The levels over a frame of at least one minute. Orders in the result are indexes into `orders`."""
    # A day at a time, so that memory does not grow with orders times minutes in a long episode.
    days = [
        _day(kind, orders, tags, Frame(start, min(start + clock.DAY, stop)), tariff)
        for first, stop in tariff.periods(frame.start, frame.stop)
        for start in range(first, stop, clock.DAY)
    ]
    if len(days) == 1:
        return days[0]
    return Levels(*(np.concatenate([getattr(day, field.name) for day in days]) for field in fields(Levels)))


def _day(kind: ResourceKind, orders: Sequence[Order], tags: Sequence[Tag], day: Frame, tariff: Tariff) -> Levels:
    frame = episodes.context(day)
    # A day inside an episode may fall in a gap between steps, and the book needs one row at least.
    near = [index for index, order in enumerate(orders) if frame.overlaps(order.start, order.stop)] or [0]
    book = Book(kind, [orders[index] for index in near], tags, frame, tariff)
    minutes, at = day.minutes, slice(day.start - frame.start, day.stop - frame.start)
    response = tariff.at(RESPONSE_MINUTES, day.start)
    opened = np.array([[windows.opens(order, response)] for order in book.orders]) <= minutes
    known = np.array([[clock.up(order.given_at) + response] for order in book.orders]) <= minutes
    covers = book.covers[:, at]
    in_force = covers & opened

    _, first, last = clock.ramps(minutes)
    every = np.ones_like(known)
    # Side by side, because over so few minutes the cost is in each call and not in its length.
    enforced, ordered, previous, ramp_start, ramp_end = book.ceiling(
        np.concatenate([minutes, minutes, minutes - 1, first, last]) - frame.start,
        np.concatenate([opened, every, every, known, known], axis=1),
    ).parts(len(day))
    floors = np.where(in_force & book.is_floor, book.kw[:, at], -1)
    floor = floors.max(axis=0)
    has_floor, floor_row = floor >= 0, floors.argmax(axis=0)
    rule, row = _governing(book, at, in_force, enforced, floor_row)

    has_level, column = enforced.kw != NONE, np.arange(len(day))
    curtailing = in_force & book.is_curtailment & has_level
    standing = curtailing & ~book.replaced[:, at]
    notes = {
        Note.RESPONDING: (covers & ~opened).any(axis=0),
        Note.LOWEST_OF_SEVERAL: _has_rivals(book, at, enforced),
        Note.EXEMPTION_LOST: (standing & book.exempt[:, at]).any(axis=0),
        Note.LATE_CHANGE: (standing & book.held[:, at]).any(axis=0),
        Note.SHORT_REPLACEMENT: (standing & book.named[:, at]).any(axis=0),
        Note.HAS_CEILING: ordered.kw != NONE,
        Note.FLOOR_CAPPED: has_floor & (ordered.kw < floor),
    }
    index_of = np.array([*near, -1])  # so that row -1 stays -1
    return Levels(
        ordered=ordered.or_tag_sum,
        ordered_ceiling=ordered.kw,
        previous_ordered=previous.or_tag_sum,
        enforced=enforced.kw,
        ramp_start=ramp_start.or_tag_sum,
        ramp_end=ramp_end.or_tag_sum,
        floor=np.where(has_floor, np.minimum(floor, ordered.kw), NONE),
        rule=rule,
        order=index_of[row],
        eased_by=index_of[np.where(row >= 0, book.eased_by[:, at][row, column], -1)],
        floor_order=index_of[np.where(has_floor, floor_row, -1)],
        notes=np.array(list(map(int, notes)), np.int64) @ np.array(list(notes.values())),
    )


def _has_rivals(book: Book, at: slice, enforced: Ceiling) -> Bools:
    """Whether more than one thing competes to be the ceiling. Curtailments act together, as one tag sum."""
    direct = (enforced.binding & book.is_direct & (book.eased_by[:, at] < 0)).sum(axis=0)
    rivals: Bools = direct + (enforced.binding & book.is_curtailment).any(axis=0) > 1
    return rivals


def _governing(book: Book, at: slice, in_force: Bools, enforced: Ceiling, floor_row: Ints) -> tuple[Ints, Ints]:
    """For each minute, the rule that applies and the row of the order that it rests on."""
    kw, stepped, covers = book.kw[:, at], book.stepped[:, at], book.covers[:, at]
    lowest_direct = np.where(enforced.binding & book.is_direct, kw, NONE).argmin(axis=0)
    deepest_cut = np.where(enforced.binding & book.is_curtailment, book.tag_energy[:, at] - kw, -1).argmax(axis=0)
    direct_rule = np.array([_direct_rule(order).value for order in book.orders])[lowest_direct]

    # Where there is no level, the first of these that holds for any order says why.
    reasons = {
        Rule.FLOOR: in_force & book.is_floor,
        Rule.RESPONSE_TIME: covers & ~in_force,
        Rule.REPLACED: covers & book.replaced[:, at],
        Rule.OCBR_EXEMPT: covers & book.exempt[:, at],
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
