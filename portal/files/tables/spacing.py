"""How long a row of a time series lasts, when its file does not say."""

from datetime import timedelta

import numpy as np

from portal.core import clock
from portal.core.clock import Ints
from portal.core.series import Series

# Fewer equal gaps than this may be scattered corrections, which say nothing of the series' spacing.
CONVINCING_GAPS = 5


def commonest(values: Ints) -> tuple[int, int]:
    """Return the commonest value (the least, of equals) and how often it occurs."""
    distinct, counts = np.unique(values, return_counts=True)
    return (int(distinct[counts.argmax()]), int(counts.max())) if len(distinct) else (0, 0)


def stored_lengths(stored: Series, seconds: Ints) -> Ints:
    """Return the length of the stored span that holds each second, or 0."""
    index = np.searchsorted(stored.stop, seconds, "right")
    start, stop = np.append(stored.start, np.iinfo(np.int64).max), np.append(stored.stop, np.iinfo(np.int64).max)
    return np.where(start[index] <= seconds, stop[index] - start[index], 0)


def usual(stamps: Ints, under: Ints, nearby: int | None, alone: int) -> int | None:
    """Return a row's usual length, from the stamps, the stored lengths under and near them, and a lone row's length.

    None if the rows are evenly spaced over finer stored values: they may correct one value each, or replace them all.
    """
    gap, count = commonest(np.diff(stamps))
    beneath = commonest(under[under > 0])[0]
    stored = beneath or nearby
    if not stored or 0 < gap <= stored:
        return gap or alone
    if count < max(CONVINCING_GAPS, len(stamps) // 2):
        return stored
    return None if beneath else gap


def whole_days(stamps: Ints) -> Ints | None:
    """Return the length of each stamp's Pacific day, if every one is a midnight."""
    lengths = []
    for second in stamps.tolist():
        day = clock.at_second(second).astimezone(clock.PACIFIC).date()
        if clock.second_of(clock.pacific_midnight(day)) != second:
            return None
        lengths.append(clock.second_of(clock.pacific_midnight(day + timedelta(days=1))) - second)
    return np.array(lengths, np.int64)


def is_irregular(gaps: Ints, length: int, counts: Ints | None = None) -> bool:
    """Say whether rows come too unevenly to be a steady series with holes. `counts` says how often each gap occurs."""
    counts = np.ones_like(gaps) if counts is None else counts
    longer = gaps > length
    return bool((gaps[longer] % length).any() or counts[longer].sum() * 4 > counts.sum())


def left_out(until_next: Ints, kw: Ints, length: int) -> tuple[int, int]:
    """Return the seconds and the kW-seconds that would be added if readings of that length held until the next row."""
    longer = np.maximum(until_next - length, 0)
    return int(longer.sum()), int((longer * kw).sum())


def in_days(series: Series) -> Series:
    """Cut each span that is longer than a day, as a stored reading may not be much longer."""
    pieces = -((series.start - series.stop) // 86_400)
    day = np.arange(pieces.sum()) - (pieces.cumsum() - pieces).repeat(pieces)
    start = series.start.repeat(pieces) + day * 86_400
    return Series(start, np.minimum(start + 86_400, series.stop.repeat(pieces)), series.value.repeat(pieces))
