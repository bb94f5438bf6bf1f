"""From one series' spooled rows to its readings, a batch at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from portal.core.clock import Ints
from portal.core.series import Series
from portal.files import limits
from portal.files.bulk import cells, spool
from portal.files.bulk.spool import BLANK, ROW, Rows
from portal.files.errors import MOST_PROBLEMS
from portal.files.tables import spacing
from portal.files.tables.series import in_future


@dataclass(slots=True)
class Survey:
    """What one series' rows say about their own spacing."""

    blanks: int = 0
    first_value: int | None = None  # its line
    lacks_lengths: bool = False
    first: int = 0
    gaps: Counter[int] = field(default_factory=Counter)  # between distinct stamps


@dataclass(slots=True)
class Faults:
    """The first of each kind, in order of time."""

    too_great: list[int] = field(default_factory=list)  # lines
    overlaps: list[tuple[int, int, int, bool]] = field(default_factory=list)  # two lines, when, and if they agree
    ahead: list[tuple[int, int]] = field(default_factory=list)  # a line in the future, and its stamp


def survey(batches: Iterator[Rows]) -> Survey:
    found, last = Survey(), None
    for rows in batches:
        stamps, has_value = rows["stamp"][np.count_nonzero(rows["stamp"] == 0) :], rows["amount"] != BLANK
        found.blanks += len(rows) - int(has_value.sum())
        if found.first_value is None and has_value.any():
            found.first_value = int(rows["line"][has_value.argmax()])
        found.lacks_lengths |= bool((has_value & (rows["seconds"] == 0)).any())
        if len(stamps):
            found.first = found.first or int(stamps[0])
            found.gaps += _counted(np.diff(stamps, prepend=last or stamps[0]))
            last = stamps[-1]
    return found


def _counted(values: Ints) -> Counter[int]:
    """Count the values above zero. Nearly all are usually equal, and need no sorting."""
    middle = values[len(values) // 2]
    others, counts = np.unique(values[values != middle], return_counts=True)
    found = Counter(dict(zip(others.tolist(), counts.tolist(), strict=True)))
    found[int(middle)] = len(values) - int(counts.sum())
    del found[0]
    return found


def usual(batches: Iterator[Rows], own: Survey, stored: Callable[[int, int], Series], nearby: int | None) -> int | None:
    """Return what `spacing.usual` would, from counts in place of every stamp."""
    under: Counter[int] = Counter()
    for rows in batches if nearby else ():
        stamps = rows["stamp"][np.diff(rows["stamp"], prepend=0) > 0]
        for part in filter(len, np.split(stamps, np.flatnonzero(np.diff(stamps // spool.PERIOD_SECONDS)) + 1)):
            under += _counted(spacing.stored_lengths(stored(part[0], part[-1] + 1), part))
    gap, beneath = (min(counts, key=lambda each: (-counts[each], each), default=0) for counts in (own.gaps, under))
    length = beneath or nearby
    if not length or 0 < gap <= length:
        return gap or 60
    if own.gaps[gap] < max(spacing.CONVINCING_GAPS, (own.gaps.total() + 1) // 2):
        return length
    return None if beneath else gap


def left_out(batches: Iterator[Rows], usual: int) -> tuple[int, int]:
    """Return what `spacing.left_out` would for the whole series."""
    seconds, kw_seconds, last = 0, 0, np.zeros(0, ROW)
    for batch in batches:
        rows = np.concatenate([last, batch])
        valued = rows.compress(rows["amount"] != BLANK)
        valued = valued.compress(np.diff(valued["stamp"], append=0) != 0)  # a repeated row counts once
        stamps = np.unique(rows["stamp"])
        until_next = np.diff(stamps, append=0)[np.searchsorted(stamps, valued["stamp"])]
        is_guessed = valued["seconds"] == 0
        more = spacing.left_out(until_next[is_guessed], valued["amount"][is_guessed], usual)
        seconds, kw_seconds, last = seconds + more[0], kw_seconds + more[1], rows.compress(rows["stamp"] == stamps[-1])
    return seconds, kw_seconds


def readings(
    batches: Iterator[Rows], usual: int, faults: Faults, *, is_energy: bool, latest: datetime | None = None
) -> Iterator[Series]:
    """Turn the rows into readings. A repeated row counts once, and an unstated length gives way to the next row."""
    waiting = np.zeros(0, ROW)  # the last row so far, whose stop depends on the next
    for batch in batches:
        has_value = batch["amount"] != BLANK
        rows = batch if has_value.all() else batch.compress(has_value)
        ahead = rows.compress(in_future(rows["stamp"], rows["seconds"], latest))[: MOST_PROBLEMS - len(faults.ahead)]
        faults.ahead += zip(ahead["line"].tolist(), ahead["stamp"].tolist(), strict=True)
        if is_energy:
            rows["amount"] = cells.kw(rows["amount"], _lengths(rows, usual))
            lines = rows["line"][np.abs(rows["amount"]) > limits.MW * 1000]
            faults.too_great += lines[: MOST_PROBLEMS - len(faults.too_great)].tolist()
        if not (moves := np.diff(rows["stamp"]) > 0).all():
            differs = moves | (np.diff(rows["amount"]) != 0) | (np.diff(_lengths(rows, usual)) != 0)
            rows = rows.compress(np.append(True, differs))
        if len(rows):
            yield _until(waiting, rows[: len(waiting)], usual, faults)
            yield _until(rows[:-1], rows[1:], usual, faults)
            waiting = rows[-1:]
    yield Series(waiting["stamp"], waiting["stamp"] + _lengths(waiting, usual), waiting["amount"])


def _lengths(rows: Rows, usual: int) -> Ints:
    return np.where(rows["seconds"] > 0, rows["seconds"], np.int64(usual))


def _until(rows: Rows, following: Rows, usual: int, faults: Faults) -> Series:
    start, stated, then = rows["stamp"], rows["seconds"], following["stamp"]
    stop = np.where(stated > 0, start + stated, np.minimum(start + usual, then))
    for at in np.flatnonzero((stop > then) | (start == then))[: MOST_PROBLEMS - len(faults.overlaps)]:
        one, other = rows[at], following[at]
        faults.overlaps.append((int(one["line"]), int(other["line"]), int(then[at]), one["amount"] == other["amount"]))
    return Series(start, stop, rows["amount"])
