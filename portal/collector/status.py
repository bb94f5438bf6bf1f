"""How one source is doing, for the log and the portal's Sources page."""

import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from pydantic import BaseModel

from portal.collector import rows
from portal.collector.joining import JOIN, REPEAT
from portal.collector.rows import DAY, MINUTE, SECOND, SPANS, TIMED, Row
from portal.collector.settings import NOT_POINTS, Files, Source
from portal.core import clock
from portal.files.errors import printable

logger = logging.getLogger(__name__)

MOST = 20  # faults, gaps and refusals in a report
LONGEST = 500  # characters in each
GAPS_KEPT = 7 * DAY
USUAL_PACE = 300  # seconds, which the portal allows a source whose pace is not known
PORTAL = "portal"  # begins the key of each refusal by the portal
CONNECTION = ""  # the key of the fault that stops a whole source


class History(BaseModel):
    """What is remembered across a restart."""

    heard: int | None = None
    last_at: int | None = None
    last_value: str = ""
    delivered: int = 0  # the time of the newest row that the portal has stored
    lag: int | None = None
    advances: list[int] = []  # how much later the last few files ended than those before them
    covered: dict[str, list[tuple[int, int]]] = {}
    refusals: dict[str, tuple[int, str]] = {}


class Status:
    def __init__(self, source: Source, saved: str | None) -> None:
        self.source, self.history = source, History.model_validate_json(saved or "{}")
        self.faults: dict[str, str] = {}  # what is wrong now
        self.has_refused = False  # in this run
        self._lock = threading.Lock()

    def fault(self, key: str, text: str) -> None:
        if key not in self.faults:
            logger.warning("%s: %s", self.source.name, printable(text))
        with self._lock:
            self.faults[key] = text

    def mend(self, key: str) -> None:
        with self._lock:
            self.faults.pop(key, None)

    def mend_all(self, is_over: Callable[[str], bool]) -> None:
        with self._lock:
            self.faults = {key: text for key, text in self.faults.items() if not is_over(key)}

    def reached(self) -> None:
        if CONNECTION in self.faults:
            logger.info("%s: it is back", self.source.name)
            self.mend(CONNECTION)
        if self.source.tables[0] not in TIMED:  # such files come only when something happens
            self.history.heard = rows.now()

    def refuse(self, key: str, text: str) -> None:
        """Report input that was not stored. A later report with the same key takes its place."""
        with self._lock:
            now, refusals = rows.now(), self.history.refusals
            last_at, _ = refusals.pop(key, (0, ""))
            if now - last_at > MINUTE or not self.has_refused:
                logger.warning("%s: %s", self.source.name, printable(text))
            self.history.refusals = dict([*refusals.items(), (key, (now, text))][-MOST:])
            self.has_refused = True

    def forgive(self, key: str) -> None:
        """Forget the refusal with that key, and any whose key begins with it and a colon."""
        with self._lock:
            refusals = self.history.refusals.items()
            self.history.refusals = {its: each for its, each in refusals if not f"{its}:".startswith(f"{key}:")}

    def took(self, taken: Sequence[Row]) -> None:
        """Note the newest of these rows, and the time that they cover."""
        history, now, spans = self.history, rows.now(), defaultdict(list)
        is_files, newest = isinstance(self.source, Files), max(taken, key=lambda row: row.stop)
        for row in taken:
            if row.table in SPANS:
                spans[row.label].append((row.start, row.stop))
            elif not is_files:
                spans[row.label].append((row.start, row.start + REPEAT + 2 * JOIN))
        with self._lock:
            for label, new in spans.items():
                whole = clock.union([*history.covered.get(label, ()), *new])
                history.covered[label] = [span for span in whole if span[1] > now - GAPS_KEPT][-MOST:]
            if newest.stop > (history.last_at or 0):
                history.heard = now if is_files else newest.stop
                history.last_at, history.last_value = newest.stop, _value(newest)

    def advanced(self, by: int) -> None:
        self.history.advances = [*self.history.advances[-2:], min(by, 31 * DAY)]

    def delivered(self, row: Row) -> None:
        if row.stop > self.history.delivered:
            self.history.delivered, self.history.lag = row.stop, max(rows.now() - row.stop, 0)

    @property
    def pace(self) -> int:
        """Return the seconds between one delivery and the next, by the source's nature, or 0."""
        if self.source.every_minutes:
            return self.source.every_minutes * 60
        if isinstance(self.source, Files) and not self.history.advances and self.source.period <= USUAL_PACE:
            return 0  # it is not known
        return max(self.source.period, min(self.history.advances, default=0) // SECOND)

    def saved(self) -> str:
        with self._lock:
            return self.history.model_dump_json()

    def report(self) -> dict[str, Any]:
        with self._lock:
            history = self.history
            gaps = [(a[1], b[0], label) for label, spans in history.covered.items() for a, b in pairwise(spans)]
            return {
                "name": self.source.name,
                "kind": self.source.kind,
                "tables": self.source.tables,
                "pace_seconds": self.pace,
                "heard_at": history.heard and rows.iso(history.heard),
                "last_at": history.last_at and rows.iso(history.last_at),
                "last_value": _short(history.last_value),
                "lag_seconds": None if history.lag is None else history.lag // SECOND,
                "faults": [_short(text) for _, text in sorted(self.faults.items())[:MOST]],
                "gaps": [
                    {"of": _short(label), "start": rows.iso(start), "stop": rows.iso(stop)}
                    for start, stop, label in sorted(gaps, reverse=True)[:MOST]
                ],
                "refusals": [
                    {"at": rows.iso(at), "cause": _short(text)}
                    for at, text in reversed(history.refusals.values())
                    if at > rows.now() - GAPS_KEPT
                ],
            }


def _value(row: Row) -> str:
    if isinstance(row.cells, list):
        return f"{row.label}: {len(row.cells):,} rows"
    cells = {column: text for column, text in row.cells.items() if column not in (*NOT_POINTS, "series")}
    values = (f"{text} MW" if column == "mw" else f"{column} {text}" for column, text in cells.items())
    return f"{row.label}: {', '.join(values)}"


def _short(text: str) -> str:
    return printable(text)[:LONGEST]
