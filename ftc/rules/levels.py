"""The levels that orders and tags give each minute, before any reading is looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ftc.rules import attribution, episodes
from ftc.rules.ceiling import combine
from ftc.rules.limits import order_limits
from ftc.rules.minutes import Note, as_flags
from ftc.rules.windows import WindowOf, ftc_window
from portal.core import clock
from portal.core.clock import Ints
from portal.core.facts import Order, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.tags import CodeOf, code
from portal.core.tariff import RESPONSE_MINUTES, Tariff
from portal.core.units import NONE


@dataclass(frozen=True, slots=True)
class Levels:
    """Each field has one value for each minute. Power is kW or NONE, and an order is an index or -1."""

    ordered: Ints  # the level under all the orders that cover the minute, even in their response time
    ordered_ceiling: Ints  # the same, but NONE where it is only the tag sum
    previous_ordered: Ints  # the ordered level a minute earlier
    enforced: Ints  # the ceiling under the orders in force
    ramp_start: Ints  # the ordered level in the ramp's first and last minutes, with no hindsight
    ramp_end: Ints
    floor: Ints
    rule: Ints  # what set the enforced level, or why there is none
    order: Ints
    eased_by: Ints
    floor_order: Ints
    notes: Ints

    def part(self, minutes: slice) -> "Levels":
        return Levels(*(getattr(self, field.name)[minutes] for field in fields(self)))


def floor(redispatch_up: Ints, ceiling: Ints) -> Ints:
    """Return the kW that a generator must reach: its highest redispatch-up order, held down to any ceiling (B.5.d).

    An order that is not in force is given as -1.

    >>> floor(np.array([[90_000, 90_000], [-1, 120_000]]), ceiling=np.array([NONE, 100_000]))
    array([ 90000, 100000])
    """
    highest = redispatch_up.max(axis=0)
    return np.where(highest >= 0, np.minimum(highest, ceiling), NONE)


def levels(
    kind: ResourceKind,
    orders: Sequence[Order],
    tags: Sequence[Tag],
    frame: MinuteRange,
    tariff: Tariff,
    code_of: CodeOf = code,
    window_of: WindowOf = ftc_window,
) -> Levels:
    """Return the levels over a frame of at least one minute. Orders in the result are indexes into `orders`.

    The work goes a day at a time, to bound memory in a long episode, and no day spans a change of tariff.
    """
    days = [
        _one_day(kind, orders, tags, MinuteRange(start, min(start + clock.DAY, stop)), tariff, code_of, window_of)
        for first, stop in tariff.periods(frame.start, frame.stop)
        for start in range(first, stop, clock.DAY)
    ]
    if len(days) == 1:
        return days[0]
    return Levels(*(np.concatenate([getattr(day, field.name) for day in days]) for field in fields(Levels)))


def _one_day(
    kind: ResourceKind,
    every: Sequence[Order],
    tags: Sequence[Tag],
    day: MinuteRange,
    tariff: Tariff,
    code_of: CodeOf,
    window_of: WindowOf,
) -> Levels:
    hours, minutes, response = episodes.context(day), day.minutes, tariff.at(RESPONSE_MINUTES, day.start)
    # A day may fall in a gap between an order's steps, and the arrays need at least one row.
    near = [index for index, order in enumerate(every) if hours.overlaps(order.start, order.stop)] or [0]
    orders = [every[index] for index in near]
    all_hours = order_limits(kind, orders, tags, hours, tariff, code_of)
    now = minutes - hours.start
    limits = all_hours.at(now)

    window_open = minutes >= np.array([[window_of(order, response)] for order in orders])
    in_force = limits.covers & window_open
    enforced = combine(limits, window_open)  # B.5.b: only the orders whose window has opened
    ordered = combine(all_hours)
    ordered_level, ordered_ceiling = ordered.level, ordered.ceiling[now]
    redispatch_up = np.where(in_force & limits.is_floor, limits.kw, -1)
    lowest_allowed = floor(redispatch_up, ordered_ceiling)

    # No hindsight: a ramp's two ends count only the orders given at least the response time before the minute judged.
    known = minutes >= np.array([[clock.up(order.given_at) + response] for order in orders])
    _, first, last = clock.ramps(minutes)
    both_ends = all_hours.at(np.concatenate([first, last]) - hours.start)
    ramp_start, ramp_end = combine(both_ends, np.concatenate([known, known], axis=1)).level.reshape(2, -1)

    rule, row = attribution.governing(orders, limits, in_force, enforced)
    notes = attribution.notes(limits, in_force, enforced)
    notes[Note.HAS_CEILING] = ordered_ceiling != NONE
    notes[Note.FLOOR_CAPPED] = lowest_allowed < redispatch_up.max(axis=0)
    index_of = np.array([*near, -1], np.int64)  # row -1 means no order, and stays -1
    return Levels(
        ordered=ordered_level[now],
        ordered_ceiling=ordered_ceiling,
        previous_ordered=ordered_level[now - 1],
        enforced=enforced.ceiling,
        ramp_start=ramp_start,
        ramp_end=ramp_end,
        floor=lowest_allowed,
        rule=rule,
        order=index_of[row],
        eased_by=index_of[np.where(row >= 0, limits.eased_by[row, np.arange(len(day))], -1)],
        floor_order=index_of[np.where(lowest_allowed != NONE, redispatch_up.argmax(axis=0), -1)],
        notes=as_flags(notes),
    )
