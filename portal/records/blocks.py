"""The bytes of a block of readings.

All little-endian: an int32 count of runs, the runs, then one int32 kW for each reading. A run is readings of one length
that follow each other with no gap and came from one import. So a missing reading takes no room, and readings of any
length and alignment can share a block.

A live feed makes a run of each reading. A block of many runs therefore has another layout: a count of -1, and then each
reading's offset, length, kW and import, as `differences.pack` writes them.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.series import Series
from portal.records import differences

DAY, HOUR = 86_400, 3_600
_RUN = np.dtype([("offset", "<i4"), ("seconds", "<i4"), ("count", "<i4"), ("origin", "<i8")])
_MOST_RUNS, _AS_DIFFERENCES = 16, b"\xff\xff\xff\xff"
Key = tuple[int, int]  # a block's first epoch second, and its length


@dataclass(frozen=True, slots=True)
class Sourced:
    """Readings, each with the id of the import that brought it."""

    series: Series
    origin: Ints

    def take(self, which: Ints | Bools | slice) -> "Sourced":
        return Sourced(self.series.take(which), self.origin[which])


def join(parts: Iterable[Sourced]) -> Sourced:
    """Join the parts in time order. They must not overlap."""
    columns = [(p.series.start, p.series.stop, p.series.value, p.origin) for p in parts] or [
        (np.zeros(0, np.int64),) * 4
    ]
    start, stop, value, origin = (np.concatenate(column) for column in zip(*columns, strict=True))
    return _in_order(Sourced(Series(start, stop, value), origin))


def _in_order(readings: Sourced) -> Sourced:
    start = readings.series.start
    return readings.take(np.argsort(start, kind="stable")) if (start[1:] < start[:-1]).any() else readings


def split(readings: Sourced) -> dict[Key, Sourced]:
    blocks = {}
    short = readings.series.stop - readings.series.start < 60
    for length, chosen in ((HOUR, short), (DAY, ~short)):
        if chosen.any():
            some = readings if chosen.all() else readings.take(chosen)
            number = some.series.start // length
            for first, last in pairwise([0, *(np.flatnonzero(number[1:] != number[:-1]) + 1).tolist(), len(number)]):
                blocks[int(number[first]) * length, length] = some.take(slice(first, last))
    return blocks


def contents(start: int, readings: Sourced) -> dict[str, Any]:
    """Return the columns of a block's row that follow from its readings."""
    series = readings.series
    end = start + (HOUR if series.stop[0] - series.start[0] < 60 else DAY)
    return {
        "metered_until": clock.at_second(series.stop[-1]),
        "first_origin": int(readings.origin.min()),
        "last_origin": int(readings.origin.max()),
        "gapless": bool(
            series.start[0] == start and series.stop[-1] >= end and (series.start[1:] == series.stop[:-1]).all()
        ),
        "data": encode(start, readings),
    }


def encode(start: int, readings: Sourced) -> bytes:
    series, origin = readings.series, readings.origin
    seconds = series.stop - series.start
    breaks = (series.start[1:] != series.stop[:-1]) | (seconds[1:] != seconds[:-1]) | (origin[1:] != origin[:-1])
    if np.count_nonzero(breaks) >= _MOST_RUNS:
        return _AS_DIFFERENCES + differences.pack(np.array([series.start - start, seconds, series.value, origin]))
    edges = np.concatenate([[0], breaks.nonzero()[0] + 1, [len(series)]])
    firsts = edges[:-1]
    runs = np.zeros(len(firsts), _RUN)
    runs["offset"], runs["seconds"] = series.start[firsts] - start, seconds[firsts]
    runs["count"], runs["origin"] = edges[1:] - firsts, origin[firsts]
    return len(runs).to_bytes(4, "little") + runs.tobytes() + series.value.astype("<i4").tobytes()


def decode(start: int, data: bytes | memoryview) -> Sourced:
    return decode_all([(start, data)])


def decode_all(blocks: Iterable[tuple[int, bytes | memoryview]]) -> Sourced:
    """Return the readings of blocks, each given with its first second, in time order."""
    in_runs, parts = [], []
    for start, data in blocks:
        if bytes(data[:4]) == _AS_DIFFERENCES:
            offset, seconds, kw, origin = differences.unpack(data[4:], 4)
            parts.append(Sourced(Series(start + offset, start + offset + seconds, kw), origin))
        else:
            in_runs.append((start, data))
    if in_runs or not parts:
        parts.append(_decode_runs(in_runs))
    return parts[0] if len(parts) == 1 else join(parts)


def _decode_runs(blocks: Iterable[tuple[int, bytes | memoryview]]) -> Sourced:
    opens, heads, values = [], [], []
    for start, data in blocks:
        count = int.from_bytes(data[:4], "little")
        opens += [start] * count
        heads.append(data[4 : 4 + count * _RUN.itemsize])
        values.append(data[4 + count * _RUN.itemsize :])
    runs, kw = np.frombuffer(b"".join(heads), _RUN), np.frombuffer(b"".join(values), "<i4").astype(np.int64)
    counts, lengths = runs["count"].astype(np.int64), runs["seconds"].astype(np.int64)
    # Where each run would have begun, had it reached back to the first reading of all.
    bases = np.array(opens, np.int64) + runs["offset"] - (np.cumsum(counts) - counts) * lengths
    seconds = lengths.repeat(counts)
    starts = bases.repeat(counts) + np.arange(len(kw)) * seconds
    return _in_order(Sourced(Series(starts, starts + seconds, kw), runs["origin"].repeat(counts)))


def pack(values: Sourced) -> bytes:
    """Return any readings or prices as bytes: zlib over their starts, stops, values and origins, as int64."""
    series = values.series
    return zlib.compress(np.stack([series.start, series.stop, series.value, values.origin]).astype("<i8").tobytes(), 1)


def unpack(data: bytes | memoryview) -> Sourced:
    start, stop, value, origin = np.frombuffer(zlib.decompress(data), "<i8").reshape(4, -1)
    return Sourced(Series(start, stop, value), origin)
