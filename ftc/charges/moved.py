"""The minutes that moved between the versions that were billed and those that replace them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

import numpy as np

from ftc.rules.minutes import CITATIONS, Minutes, Rule
from portal.core import clock, units
from portal.core.clock import Ints
from portal.core.units import NONE

# A minute outside a result has no reading or level, counts nothing and is under no order.
_OUTSIDE = np.array([NONE, NONE, NONE, 0, Rule.NO_ORDER])


@dataclass(frozen=True, slots=True)
class Side:
    reading: int | None
    level: int | None
    floor: int | None
    kwh: Decimal
    rule: str


@dataclass(frozen=True, slots=True)
class Moved:
    at: datetime
    was: Side
    became: Side


def minutes(old: Sequence[Minutes], new: Sequence[Minutes], most: int) -> tuple[list[Moved], int]:
    """Return the first `most` minutes that moved, and how many moved in all."""
    every = np.unique(np.concatenate([m.minute for m in (*old, *new)]))
    was, became = (np.tile(_OUTSIDE, (len(every), 1)) for _ in range(2))
    for table, side in ((was, old), (became, new)):
        for m in side:
            table[np.searchsorted(every, m.minute)] = np.column_stack(
                [m.reading, m.level, m.floor, m.excess + m.deficit, m.rule]
            )
    judged = (was[:, 1:3] != NONE).any(axis=1) | (became[:, 1:3] != NONE).any(axis=1)
    # A new reading that complies as the old one did is a changed input, and no more.
    filled = (was[:, 0] == NONE) != (became[:, 0] == NONE)
    moved = np.flatnonzero(judged & (filled | (was[:, 1:4] != became[:, 1:4]).any(axis=1)))
    return [Moved(clock.instant(every[i]), _side(was[i]), _side(became[i])) for i in moved[:most]], len(moved)


def _side(row: Ints) -> Side:
    reading, level, floor = (None if kw == NONE else int(kw) for kw in row[:3])
    return Side(reading, level, floor, units.kwh(row[3]), CITATIONS[Rule(row[4])][0])
