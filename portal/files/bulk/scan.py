"""One pass over the files, which spools the rows and notes where the first faults of each kind are."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from portal.core.clock import Bools, Ints
from portal.files import limits, progress
from portal.files.bulk import UnusualError, chunk, marks, moments, text
from portal.files.bulk.chunk import Chunk, Dialect, Stream
from portal.files.bulk.excerpts import Excerpts
from portal.files.bulk.spool import BLANK, Rows, Spool
from portal.files.errors import MOST_PROBLEMS
from portal.files.quality import Verdict
from portal.files.sheets import Row

THREADS = 2
_A_MONTH = 30 * 86_400


@dataclass(slots=True)
class Asides:
    """What one file holds besides its readings."""

    skipped: list[Row] = field(default_factory=list)
    has_footer: bool = False
    bad_quality: str = ""  # a released name, whose work `verdicts` now does
    condemned: Counter[str] = field(default_factory=Counter)
    verdicts: set[tuple[str, Verdict]] = field(default_factory=set)
    labels: set[tuple[str, ...]] = field(default_factory=set)


class Scan:
    def __init__(self, spool: Spool, listed: Collection[str] | None, files: int) -> None:
        """Start a scan. `listed` are the resources that exist. With None, any name is one."""
        self.spool, self.listed, self.files = spool, listed, files
        self.excerpts, self.count = Excerpts(), 0
        self.streams: dict[Stream, int] = {}  # numbered in the order in which they come
        self.first_seen: dict[str, int] = {}  # each resource's first line
        self.faults: Counter[str] = Counter()
        self.has_plain_times = False
        self.values, self.dates = marks.Sample(), dict[int, str]()  # enough to settle how the files write each
        self._unknown = 0
        self._refused: dict[tuple[str, str | None], list[int]] = defaultdict(list)

    def refused(self, check: str, resource: str | None = None) -> list[int]:
        """Return the first lines that fail a check: one resource's, or anyone's."""
        return self._refused.get((check, resource), [])

    def add(self, file: text.File, dialect: Dialect) -> Asides:
        asides, earlier, nights = Asides(), self.count, list[tuple[Ints, Rows, Bools]]()
        chunks = _in_threads(partial(chunk.parse, dialect=dialect, sample=self.values), text.pieces(file))
        for each in progress.through(chunks, "Reading", file.source.size // text.CHUNK_BYTES + 1):
            self.count += len(each.rows)
            if (earlier and self.count > limits.ROWS) or (asides.has_footer and len(each.rows)):
                raise UnusualError
            asides.skipped += each.columns.skipped
            asides.has_footer |= each.columns.has_footer
            asides.verdicts |= each.verdicts.items()
            asides.labels |= each.labels
            if len(asides.labels) > len({label[:2] for label in asides.labels}) or len(asides.verdicts) > 1000:
                raise UnusualError  # there may be several series for one resource
            asides.condemned += each.condemned
            self._note(each)
            if self._unknown >= MOST_PROBLEMS:  # they fill the message, and there may be no end to them
                nights.clear()
            elif len(each.rows):
                nights += self._spool(each)
        if nights:
            self._settle(*(np.concatenate(column) for column in zip(*nights, strict=True)))
        return asides

    def _note(self, each: Chunk) -> None:
        first, lines = self.excerpts.add(each.piece), each.rows["line"]
        lines += first
        self.faults += each.faults
        self.has_plain_times |= each.times.has_plain_times
        self.values.add(each.examples, first)
        self.dates |= {int(lines[row]): each.columns.frame["start"][row] for row in each.times.examples}
        for (name, _), row in each.streams.items():
            if name and name not in self.first_seen and self._unknown < MOST_PROBLEMS:
                self.first_seen[name] = int(lines[row])
                if self.listed is not None and name not in self.listed:
                    self._unknown += 1
        for check, refused in each.refused.items():
            self._refuse(check, list(each.streams), each.stream[refused], lines[refused])

    def _refuse(self, check: str, streams: list[Stream], stream: Ints, lines: Ints) -> None:
        owners: list[tuple[str | None, Ints]] = [(None, lines)]
        for number in np.unique(stream).tolist():
            if streams[number][0] in self.first_seen:
                owners.append((streams[number][0], lines[stream == number]))
        for owner, its in owners:
            kept = self._refused[check, owner]
            kept[:] = sorted(kept + its[:MOST_PROBLEMS].tolist())[:MOST_PROBLEMS]

    def _spool(self, each: Chunk) -> list[tuple[Ints, Rows, Bools]]:
        """Spool a chunk. Return the rows that must wait until the whole file says which repeated hour each is in."""
        series = np.array([self.streams.setdefault(stream, len(self.streams)) for stream in each.streams])[each.stream]
        if not (near := each.times.near).any():
            self.spool.add(series, each.rows)
            return []
        self.spool.add(series[~near], each.rows.compress(~near))
        return [(series[near], each.rows[near], each.times.doubtful[near])]

    def _settle(self, series: Ints, rows: Rows, doubtful: Bools) -> None:
        first = rows["stamp"].copy()
        for number in np.unique(series[doubtful]).tolist():
            own = np.flatnonzero(series == number)
            for hour in np.unique(first[own[doubtful[own]]] // 3600).tolist():
                night = own[np.abs(first[own] - hour * 3600) < _A_MONTH]
                rows["stamp"][night] = moments.repeated_hour(first[night], doubtful[night])
        if (unsettled := rows["stamp"] == 0).any():
            if self.files > 1:  # together they may run through it
                raise UnusualError
            unsettled &= rows["amount"] != BLANK
            self._refuse("clock", list(self.streams), series[unsettled], rows["line"][unsettled])
        self.spool.add(series, rows)


def _in_threads(
    parse: Callable[[text.Piece, bytes], Chunk], pieces: Iterable[tuple[text.Piece, bytes]]
) -> Iterator[Chunk]:
    """Yield the chunks in order, parsing only a few ahead. polars and numpy release the interpreter while they work."""
    with ThreadPoolExecutor(THREADS) as pool:
        waiting: deque[Future[Chunk]] = deque()
        for piece in pieces:
            waiting.append(pool.submit(parse, *piece))
            if len(waiting) > THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
