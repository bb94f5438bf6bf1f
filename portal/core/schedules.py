"""What curtailments and late changes do to a resource's tags (B.4).

The frame must be whole clock hours, because lateness is judged by the hour.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from portal.core import clock, tags
from portal.core.clock import Bools, Ints
from portal.core.easing import Eased, ease
from portal.core.facts import Order, OrderKind, Tag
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
    """Apply a tag's changes in order, skipping late reductions (B.4.b and c), and then its curtailments."""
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
    deadlines = {hour: late_from(frame.start + hour * clock.HOUR, at, tariff) for hour, at in first_cut.items()}
    for change in history:
        kw: Ints | int = change.kw
        if hours := [hour for hour, moment in deadlines.items() if change.submitted_at >= moment]:
            late = np.zeros(len(frame) // clock.HOUR, np.bool_)
            late[hours] = True
            before = energy[change.minutes]  # B.4.b.ii: this stands wherever a late change would lower it
            kw = np.where(np.repeat(late, clock.HOUR)[change.minutes] & (change.kw < before), before, change.kw)
        energy[change.minutes], asked[change.minutes] = kw, change.kw

    covers = cuts & (limits < energy)
    lowest = np.where(covers, limits, NONE).min(axis=0, initial=NONE)
    return Schedule(tag, history, energy, energy > asked, rows, covers, np.maximum(energy - lowest, 0))


def late_from(hour: int, curtailed_at: datetime, tariff: Tariff) -> datetime:
    """Return the moment from which a change is too late to lower a curtailed tag in the hour (B.4.b and c).

    That is 20 minutes before the hour, or the curtailment's approval if it came later. For 13:00, curtailed at 12:30:

    >>> f"{late_from(13 * 60, clock.instant(12 * 60 + 30), Tariff()):%H:%M}"
    '12:40'
    """
    return max(curtailed_at, clock.instant(hour - tariff.at(TERMINATION_LEAD_MINUTES, hour)))


def after_curtailments(
    its_tags: Sequence[Tag], orders: Sequence[Order], frame: MinuteRange, tariff: Tariff
) -> list[Schedule]:
    """Return one resource's tags under all of its curtailments. A tag's flat kW is its `energy` less its `cut`."""
    curtailments = [order for order in orders if order.kind is OrderKind.CURTAILMENT]
    eased = ease(curtailments, frame)
    return [schedule(tag, curtailments, eased, frame, tariff) for tag in its_tags]
