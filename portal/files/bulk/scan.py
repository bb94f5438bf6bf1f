"""One pass over the files, which checks every cell and spools the rows."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import IO

import numpy as np
import polars as pl

from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import MeterSource
from portal.files import limits, numbers, progress
from portal.files.bulk import UnusualError, cells, text
from portal.files.bulk.spool import ROW, Rows, Spool
from portal.files.errors import InputError, Problem
from portal.files.header import QUALITY

Stream = tuple[str, MeterSource]
THREADS = 2
_A_MONTH = 30 * 86_400


@dataclass(frozen=True, slots=True)
class Chunk:
    lines: int
    line: Ints  # each row's, from 0
    streams: dict[Stream, int]  # in the order in which they come, each with its first row
    stream: Ints  # each row's, as an index into those
    rows: Rows
    doubtful: Bools  # in a repeated hour
    near: Bools  # in one, or close to one
    faults: Counter[str]
    has_plain_times: bool
    shapes: set[str]  # of the values, where semicolons make a point doubtful


class TooManyRowsError(InputError):
    """Refused here, because finding it again would take the general reader minutes."""


class Scan:
    def __init__(self, spool: Spool) -> None:
        self.spool, self.count = spool, 0
        self.streams: dict[Stream, int] = {}  # numbered in the order in which they come
        self.first_seen: dict[str, tuple[str, int]] = {}  # each resource's first file and row
        self.faults: Counter[str] = Counter()
        self.has_plain_times = False
        self.shapes: set[str] = set()

    def add(self, head: text.Head, file: IO[bytes], size: int) -> None:
        label, before = head.table.file, head.found.row
        nights: list[tuple[Ints, Rows, Bools]] = []
        chunks = _in_threads(lambda data: _parse(data, head), text.chunks(file))
        earlier, last_row = self.count, limits.ROWS + head.found.row
        for chunk in progress.through(chunks, "Reading", size // text.CHUNK_BYTES + 1):
            self.count += len(chunk.rows)
            if earlier and self.count > limits.ROWS:
                raise UnusualError
            if before + chunk.lines > last_row:
                raise TooManyRowsError(Problem(label, f"a table may have at most {limits.ROWS:,} rows", last_row + 1))
            for stream, row in chunk.streams.items():
                self.streams.setdefault(stream, len(self.streams))
                self.first_seen.setdefault(stream[0], (label, before + 1 + int(chunk.line[row])))
            series = np.array([self.streams[stream] for stream in chunk.streams], np.int64)[chunk.stream]
            if chunk.near.any():
                nights.append((series[chunk.near], chunk.rows[chunk.near], chunk.doubtful[chunk.near]))
                self.spool.add(series[~chunk.near], chunk.rows.compress(~chunk.near))
            else:
                self.spool.add(series, chunk.rows)
            self.faults += chunk.faults
            self.has_plain_times |= chunk.has_plain_times
            self.shapes |= chunk.shapes
            before += chunk.lines
        if nights:
            self._settle(*(np.concatenate(column) for column in zip(*nights, strict=True)))

    def _settle(self, series: Ints, rows: Rows, doubtful: Bools) -> None:
        """Spool the rows that were held back until the whole file could say which repeated hour each is in."""
        first = rows["stamp"].copy()
        for number in np.unique(series[doubtful]).tolist():
            own = np.flatnonzero(series == number)
            for hour in np.unique(first[own[doubtful[own]]] // 3600).tolist():
                night = own[np.abs(first[own] - hour * 3600) < _A_MONTH]
                rows["stamp"][night] = cells.repeated_hours(first[night], doubtful[night])
        self.spool.add(series, rows)


def _in_threads(parse: Callable[[bytes], Chunk], chunks: Iterable[bytes]) -> Iterator[Chunk]:
    """In order, and only a few chunks ahead. polars and numpy let go of the interpreter while they work."""
    with ThreadPoolExecutor(THREADS) as pool:
        waiting: deque[Future[Chunk]] = deque()
        for chunk in chunks:
            waiting.append(pool.submit(parse, chunk))
            if len(waiting) > THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _parse(data: bytes, head: text.Head) -> Chunk:
    lines, frame = text.columns(data, head.found)
    rows, line = np.zeros(frame.height, ROW), frame["line"].to_numpy().astype(np.int64)
    if not frame.height:
        return Chunk(lines, line, {}, line, rows, line > 0, line > 0, Counter(), False, set())
    rows["stamp"], doubtful, near, plain = cells.stamps(frame["start"], head.table.zone("start") or clock.PACIFIC)
    rows["kw"], faults = cells.kw(frame["mw"], 1000 if head.table.unit == "MW" else 1)
    if QUALITY in frame:
        words = cells.as_table(QUALITY, cells.distinct(frame[QUALITY])[0]).text(QUALITY)
        if any(map(numbers.is_bad_quality, words)):
            raise UnusualError
    if "seconds" in frame:
        rows["seconds"] = cells.seconds(frame["seconds"])
    return Chunk(
        lines,
        line,
        *_streams(frame, head.table.options.resource or head.found.resource),
        rows,
        doubtful,
        near,
        faults,
        plain,
        cells.shapes(frame["mw"]) if head.table.delimiter == ";" else set(),
    )


def _streams(frame: pl.DataFrame, given: str | None) -> tuple[dict[Stream, int], Ints]:
    blank = [""], np.zeros(frame.height, np.int64)
    (names, name), (sources, source) = (
        cells.distinct(frame[column]) if column in frame else blank for column in ("resource", "source")
    )
    if given and not set(names) <= {"", given}:
        raise UnusualError
    named, sourced = cells.as_table("resource", [given or each for each in names]), cells.as_table("source", sources)
    resources, kinds = named.names("resource", required=True), sourced.choices("source", MeterSource)
    named.check()
    sourced.check()

    # Two spellings may be one stream.
    pair = name * len(sources) + source
    streams: dict[Stream, int] = {}
    numbers: dict[Stream, int] = {}
    number_of = np.zeros(len(names) * len(sources), np.int64)
    for row in pl.Series(pair).arg_unique().to_list():
        stream = resources[name[row]], kinds[source[row]] or MeterSource.BPA
        streams.setdefault(stream, row)
        number_of[pair[row]] = numbers.setdefault(stream, len(numbers))
    return streams, number_of[pair]
