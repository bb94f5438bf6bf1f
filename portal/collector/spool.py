"""The rows that the portal has not yet stored, in one SQLite file.

A row is deleted only after the portal has answered that it is stored. A kill in between sends it again, and the
portal stores a row once however often it comes.
"""

import json
import sqlite3
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from portal.collector.rows import DAY, HOUR, INSTANTS, SPANS, TIMED, Row

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA journal_size_limit = 4194304;
CREATE TABLE IF NOT EXISTS rows (
    aside INTEGER, tbl TEXT, start INTEGER, stop INTEGER, stream TEXT, cells TEXT, source TEXT,
    PRIMARY KEY (aside, tbl, start, stop, stream)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS notes (source TEXT, key TEXT, note TEXT, PRIMARY KEY (source, key)) WITHOUT ROWID;
"""
_KEY = "tbl = ? AND start = ? AND stop = ? AND stream = ?"
# Two sources may give different columns of one row, so a second row with a key is laid over the first.
_ADD = """
INSERT INTO rows VALUES (0, ?, ?, ?, ?, ?, ?) ON CONFLICT (aside, tbl, start, stop, stream)
DO UPDATE SET cells = json_patch(cells, excluded.cells), source = excluded.source
"""
_OVERLAP = """
SELECT 1 FROM (
    SELECT stop, LEAD(start) OVER (PARTITION BY stream ORDER BY start) AS next
    FROM rows WHERE aside = 0 AND tbl = ? AND start BETWEEN ? AND ? AND source = ?
) WHERE stop > next
"""


class OverlapError(Exception):
    """The rows would correct part of an unsent one. Sent newest first, that one could undo the correction."""


class Entry:
    """A row as it was read from the spool."""

    def __init__(self, table: str, start: int, stop: int, stream: str, cells: str, source: str) -> None:
        self.row, self.source = Row(table, stream, start, stop, json.loads(cells)), source
        self.match = table, start, stop, stream, cells  # it no longer matches if it is corrected meanwhile


class Spool:
    def __init__(self, folder: Path, most_mb: int) -> None:
        self.folder, self.most_bytes = folder, most_mb << 20
        self._path, self._lock = folder / "spool.sqlite3", threading.Lock()
        self._db = sqlite3.connect(self._path, timeout=60, check_same_thread=False)
        self._db.executescript(_SCHEMA)

    def close(self) -> None:
        with self._lock:
            self._db.close()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._db:
            yield self._db

    def add(self, source: str, rows: Sequence[Row], *, may_overlap: bool = False) -> None:
        """Add all of the rows or none. Each replaces any that was set aside in its place."""
        keys, first = [(row.table, row.start, row.stop, row.stream) for row in rows], rows[0]
        cells = [json.dumps(row.cells, separators=(",", ":")) for row in rows]
        with self._transaction() as db:
            db.executemany(_ADD, [(*key, text, source) for key, text in zip(keys, cells, strict=True)])
            db.executemany(f"DELETE FROM rows WHERE aside = 1 AND {_KEY}", keys)
            if first.table not in TIMED:
                db.execute("DELETE FROM rows WHERE aside = 1 AND tbl = ? AND stream = ?", (first.table, first.stream))
            elif may_overlap and first.table in SPANS:
                near = min(row.start for row in rows) - DAY - HOUR, max(row.stop for row in rows)
                if db.execute(_OVERLAP, (first.table, *near, source)).fetchone():
                    raise OverlapError

    def next(self, table: str, most: int, after: int, until: int) -> list[Entry]:
        """Return a table's newest rows within that time, in time order, or its oldest whole file."""
        order = f"start DESC LIMIT {most}" if table in TIMED else "start LIMIT 1"
        chosen = "aside = 0 AND tbl = ? AND start > ? AND start <= ? AND stop <= ?"
        return self._entries(f"{chosen} ORDER BY {order}", table, after, until, until)[::-1]

    def waiting(self) -> list[Entry]:
        return self._entries("aside = 0 ORDER BY tbl, start")

    def _entries(self, condition: str, *values: object) -> list[Entry]:
        with self._transaction() as db:
            found = db.execute(f"SELECT tbl, start, stop, stream, cells, source FROM rows WHERE {condition}", values)
            return [Entry(*each) for each in found]

    def remove(self, entries: Sequence[Entry]) -> None:
        with self._transaction() as db:
            db.executemany(f"DELETE FROM rows WHERE aside IN (0, 1) AND {_KEY} AND cells = ?", _matches(entries))

    def set_aside(self, entries: Sequence[Entry]) -> None:
        with self._transaction() as db:
            db.executemany(f"UPDATE rows SET aside = 1 WHERE aside = 0 AND {_KEY} AND cells = ?", _matches(entries))

    def retry(self) -> int:
        """Put all that was set aside back in line, and return how many rows that is."""
        with self._transaction() as db:
            return db.execute("UPDATE rows SET aside = 0 WHERE aside = 1").rowcount

    def aside(self, table: str) -> list[Entry]:
        return self._entries("aside = 1 AND tbl = ? ORDER BY start", table)

    def counts(self) -> Counter[tuple[str, bool]]:
        """Return the number of rows by source, and by whether they are set aside."""
        # Counting a backlog is slow. A connection of its own holds up no source meanwhile.
        with closing(sqlite3.connect(self._path, timeout=60)) as db:
            found = db.execute("SELECT source, aside, count(*) FROM rows GROUP BY source, aside")
            return Counter({(source, bool(aside)): count for source, aside, count in found})

    def _used(self) -> int:
        with self._transaction() as db:
            pages, free, size = (
                db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count", "page_size")
            )
        return int((pages - free) * size)

    def is_crowded(self) -> bool:
        """Say whether a source that keeps its own history should wait, and leave the room to those that do not."""
        return self._used() > self.most_bytes // 2 and bool(self._entries("aside = 0 LIMIT 1"))

    def trim(self) -> Counter[str]:
        """Drop rows until the spool is within its limit, and count them by source.

        Those set aside go first, then the oldest readings, and the signals last.
        """
        dropped = Counter[str]()
        for aside, table in ((aside, table) for aside in (1, 0) for table in (*SPANS, *reversed(INSTANTS))):
            while self._used() > self.most_bytes:
                if not (oldest := self._entries("aside = ? AND tbl = ? ORDER BY start LIMIT 500", aside, table)):
                    break
                self.remove(oldest)
                dropped.update(entry.source for entry in oldest)
            else:
                break
        return dropped

    def note(self, source: str, key: str) -> str | None:
        with self._transaction() as db:
            found = db.execute("SELECT note FROM notes WHERE source = ? AND key = ?", (source, key)).fetchone()
        return str(found[0]) if found else None

    def keep(self, source: str, key: str, note: str) -> None:
        """Remember something for a source, such as how far it has read."""
        with self._transaction() as db:
            db.execute("REPLACE INTO notes VALUES (?, ?, ?)", (source, key, note))


def _matches(entries: Sequence[Entry]) -> list[tuple[object, ...]]:
    return [entry.match for entry in entries]
