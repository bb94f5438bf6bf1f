"""The bytes of a block of readings.

All little-endian: an int32 count of runs, the runs, then one int32 kW for each reading. A run is readings of one length
that follow each other with no gap and came from one import. So a missing reading takes no room, and readings of any
length and alignment can share a block.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from portal.core.clock import Bools, Ints
from portal.core.series import Series, spread

DAY, HOUR = 86_400, 3_600
_RUN = np.dtype([("offset", "<i4"), ("seconds", "<i4"), ("count", "<i4"), ("origin", "<i8")])
Key = tuple[int, int]  # a block's first epoch second, and its length


@dataclass(frozen=True, slots=True)
class Sourced:
    """Readings, each with the id of the import that brought it."""

    series: Series
    origin: Ints

    def take(self, which: Ints | Bools) -> "Sourced":
        return Sourced(self.series.take(which), self.origin[which])


def join(parts: Iterable[Sourced]) -> Sourced:
    """In time order. The parts must not overlap."""
    columns = [(p.series.start, p.series.stop, p.series.value, p.origin) for p in parts] or [
        (np.zeros(0, np.int64),) * 4
    ]
    start, stop, value, origin = (np.concatenate(column) for column in zip(*columns, strict=True))
    return Sourced(Series(start, stop, value), origin).take(np.argsort(start, kind="stable"))


def split(readings: Sourced) -> dict[Key, Sourced]:
    series, blocks = readings.series, {}
    short = series.stop - series.start < 60
    for length, rows in ((HOUR, np.flatnonzero(short)), (DAY, np.flatnonzero(~short))):
        starts, firsts = np.unique(series.start[rows] // length * length, return_index=True)
        for start, part in zip(starts.tolist(), np.split(rows, firsts)[1:], strict=True):
            blocks[start, length] = readings.take(part)
    return blocks


def encode(start: int, readings: Sourced) -> bytes:
    series, seconds = readings.series, readings.series.stop - readings.series.start
    breaks = (series.start[1:] != series.stop[:-1]) | (np.diff(seconds) != 0) | (np.diff(readings.origin) != 0)
    firsts = np.flatnonzero(np.append(True, breaks))
    runs = np.zeros(len(firsts), _RUN)
    runs["offset"], runs["seconds"] = series.start[firsts] - start, seconds[firsts]
    runs["count"], runs["origin"] = np.diff(firsts, append=len(series)), readings.origin[firsts]
    return len(runs).to_bytes(4, "little") + runs.tobytes() + series.value.astype("<i4").tobytes()


def decode(start: int, data: bytes | memoryview) -> Sourced:
    runs = np.frombuffer(data, _RUN, int.from_bytes(data[:4], "little"), 4)
    run, step = spread(np.zeros(len(runs), np.int64), runs["count"].astype(np.int64))
    seconds = runs["seconds"].astype(np.int64)[run]
    starts = start + runs["offset"].astype(np.int64)[run] + step * seconds
    kw = np.frombuffer(data, "<i4", offset=4 + runs.nbytes).astype(np.int64)
    return Sourced(Series(starts, starts + seconds, kw), runs["origin"][run])
