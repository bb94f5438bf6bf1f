"""What curtailments, late changes and replacements do to a resource's tags (B.4).

The frame must be whole clock hours, because lateness is judged by the hour and replacement by the interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from portal.core import clock, tags
from portal.core.clock import Bools, Ints
from portal.core.easing import Eased, ease
from portal.core.facts import Order, OrderKind, RequestStatus, Tag
from portal.core.minute_range import MinuteRange
from portal.core.tariff import TERMINATION_LEAD_MINUTES, Tariff
from portal.core.units import NONE

_THE_END = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Schedule:
    """One tag over a frame."""

    tag: Tag
    history: list[tags.Change]
    energy: Ints
    held: Bools  # a late change was skipped, so the energy is above what the customer last asked for
    rows: list[int]  # the orders that curtail this tag
    covers: Bools  # one row for each of those orders
    cut: Ints  # kW taken from the energy by the lowest covering curtailment


def schedule(tag: Tag, orders: Sequence[Order], eased: Eased, frame: MinuteRange, tariff: Tariff) -> Schedule:
    history = tags.changes(tag, frame)
    rows = [row for row, each in enumerate(orders) if each.tag_id == tag.tag_id and each.kind == OrderKind.CURTAILMENT]
    if not rows:  # then no change is late, and nothing is cut
        energy, none = tags.value_before(history, _THE_END, frame), np.zeros(len(frame), np.int64)
        return Schedule(tag, history, energy, none > 0, rows, eased.stepped[:0], none)
    limits, cuts = eased.kw[rows], eased.stepped[rows]
    first_cut: dict[int, datetime] = {}  # for each hour, the earliest approval of a curtailment that cuts it
    for index, row in enumerate(rows):
        approved_at = orders[row].approved_at or orders[row].issued_at
        cuts[index] &= limits[index] < tags.value_before(history, approved_at, frame)
        for hour in cuts[index].reshape(-1, clock.HOUR).any(axis=1).nonzero()[0].tolist():
            first_cut[hour] = min(first_cut.get(hour, approved_at), approved_at)

    energy, asked = np.zeros(len(frame), np.int64), np.zeros(len(frame), np.int64)
    late_from = {hour: max(approved_at, _deadline(frame, hour, tariff)) for hour, approved_at in first_cut.items()}
    for change in history:
        kw: Ints | int = change.kw
        if hours := [hour for hour, moment in late_from.items() if change.submitted_at >= moment]:
            late = np.zeros(len(frame) // clock.HOUR, np.bool_)
            late[hours] = True
            before = energy[change.minutes]
            kw = np.where(np.repeat(late, clock.HOUR)[change.minutes] & (change.kw < before), before, change.kw)
        energy[change.minutes], asked[change.minutes] = kw, change.kw

    covers = cuts & (limits < energy)
    lowest = np.where(covers, limits, NONE).min(axis=0, initial=NONE)
    return Schedule(tag, history, energy, energy > asked, rows, covers, np.maximum(energy - lowest, 0))


def _deadline(frame: MinuteRange, hour: int, tariff: Tariff) -> datetime:
    start = frame.start + hour * clock.HOUR
    return clock.instant(start - tariff.at(TERMINATION_LEAD_MINUTES, start))


def replacements(
    schedules: Sequence[Schedule], frame: MinuteRange, code_of: tags.CodeOf = tags.code
) -> tuple[Bools, Bools]:
    """For each tag and minute: whether a replacement names it, and whether it is replaced."""
    named = np.zeros((len(schedules), len(frame)), np.bool_)
    replaced = named.copy()
    mentions = _mentions(schedules, code_of)
    if not mentions:
        return named, replaced
    cut = np.array([each.cut for each in schedules])
    for start in range(0, len(frame), clock.INTERVAL):
        interval = slice(start, start + clock.INTERVAL)
        curtailed = set(np.flatnonzero(cut[:, interval].any(axis=1)).tolist())
        pool: set[int] = set()
        added = np.zeros(clock.INTERVAL, np.int64)
        for index, first_named in mentions.items():
            targets = curtailed & first_named.keys()
            if targets and index not in curtailed:
                pool |= targets
                before = tags.value_before(schedules[index].history, min(first_named[t] for t in targets), frame)
                added += np.maximum(schedules[index].energy[interval] - before[interval], 0)
        lost = cut[sorted(pool), interval].sum(axis=0)
        named[sorted(pool), interval] = True
        replaced[sorted(pool), interval] = added[lost > 0].sum() >= lost.sum()
    return named, replaced


def _mentions(schedules: Sequence[Schedule], code_of: tags.CodeOf) -> dict[int, dict[int, datetime]]:
    """For each tag that names curtailed tags: when it first named each of them."""
    if not any(step.reason for each in schedules for step in each.tag.steps):
        return {}
    curtailed = [(index, each.tag.tag_id) for index, each in enumerate(schedules) if each.cut.any()]
    found: dict[int, dict[int, datetime]] = {}
    for index, each in enumerate(schedules):
        for step in each.tag.steps:
            if step.reason and step.status is RequestStatus.APPROVED:
                for target, tag_id in curtailed:
                    if tags.names(step.reason, tag_id, code_of):
                        first = found.setdefault(index, {})
                        first[target] = min(first.get(target, tags.submitted(step)), tags.submitted(step))
    return found


def after_curtailments(
    its_tags: Sequence[Tag], orders: Sequence[Order], frame: MinuteRange, tariff: Tariff
) -> list[Schedule]:
    """One resource's tags under all of its curtailments. A tag's flat MW is its `energy` less its `cut`."""
    curtailments = [order for order in orders if order.kind is OrderKind.CURTAILMENT]
    eased = ease(curtailments, frame)
    return [schedule(tag, curtailments, eased, frame, tariff) for tag in its_tags]
