"""Files in a folder, on a web server or on an SFTP server, read as `convert` reads them."""

import hashlib
import json
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import datetime
from itertools import islice
from time import monotonic, sleep

from portal.collector import rows
from portal.collector.outlet import Outlet
from portal.collector.rows import DAY, HOUR, MINUTE, TIMED, Row
from portal.collector.settings import Files
from portal.collector.sources import places
from portal.collector.sources.places import Listed, Place
from portal.documents import cells, tables
from portal.files import folder
from portal.files.errors import InputError, Problem, printable
from portal.files.reading import Alone

logger = logging.getLogger(__name__)

CHUNK = 1000  # rows. When a file changes, only the chunks that differ are sent again
SAMPLED = 3  # the newest files, for --check
LONGEST_CATCH_UP = 62 * DAY
# A log that is added to every few seconds never settles. After this many seconds its whole lines are read.
RESTLESS_SECONDS = 60
_UNFINISHED = re.compile(r"(^|[/\\])(\.|~\$)[^/\\]*$|\.(tmp|part|partial|filepart|crdownload)$", re.IGNORECASE)
_FLAG = re.compile(r'"[^"]*"|(?<![\w-])--(\w+)')
_TEXT = (".csv", ".tsv", ".txt", ".log")


class Unchecked(Alone):
    """Leaves names to the portal to judge. A time in the future refuses the whole file, as its zone must be wrong."""

    def __init__(self) -> None:
        self.latest_sample = rows.instant(rows.now() + MINUTE)


@dataclass(slots=True)
class Watched:
    """A file that is new or changed, and may still be being written."""

    version: str
    since: float  # when it was first seen as it is now
    first_seen: float


def run(source: Files, outlet: Outlet) -> None:
    watched: dict[str, Watched] = {}
    began = monotonic()
    with places.opened(source, outlet.plan.folder) as place:
        while True:
            now = rows.now()
            look(source, outlet, place, patterns(source, outlet.note("looked"), now), watched)
            if not (watched or outlet.status.faults):
                outlet.keep("looked", now)
            if outlet.once and (not watched or monotonic() - began > 5 * max(source.settle_seconds, 1)):
                for key in watched:
                    logger.warning("%s: %s is still being written, so it waits for the next run.", source.name, key)
                return
            outlet.wait(max(min(source.period, source.settle_seconds), 0.1) if watched else source.period)


def patterns(source: Files, looked: int | None, now: int) -> list[str]:
    """Return the path for each hour or day of the last `days`, and of any time since the last complete look."""
    first = min(now - source.days * DAY + HOUR, max(looked or now, now - LONGEST_CATCH_UP))
    return list(dict.fromkeys(source.path_at(rows.instant(at)) for at in (*range(first, now, HOUR), now)))


def look(source: Files, outlet: Outlet, place: Place, paths: list[str], watched: dict[str, Watched]) -> None:
    """Read each file that is new or changed and has settled, the oldest first, so that a later one corrects it."""
    listed = sorted({each for each in place.list(paths) if not _UNFINISHED.search(each.name)})
    if outlet.sample and not listed:
        outlet.notice("no file matches its path yet")
    keys = {_key(each) for each in listed}
    for key in watched.keys() - keys:
        del watched[key]
    outlet.status.mend_all(lambda key: key.startswith("file ") and key not in keys)
    for file in listed[-SAMPLED:] if outlet.sample else listed:
        outlet.wait(0)
        version = _digest(source, outlet, file.version.encode())
        if not file.version:
            _read(source, outlet, place, file, version, is_settled=True)
        elif outlet.note(_key(file), {}).get("version") != version:
            seen = watched.setdefault(_key(file), Watched(version, monotonic(), monotonic()))
            if seen.version != version:
                seen.version, seen.since = version, monotonic()
            is_settled = outlet.sample or monotonic() - seen.since >= source.settle_seconds
            is_log = source.table in TIMED and file.name.lower().endswith(_TEXT)
            is_due = is_settled or (is_log and monotonic() - seen.first_seen > RESTLESS_SECONDS)
            if is_due and _read(source, outlet, place, file, version, is_settled=is_settled):
                del watched[_key(file)]
    outlet.status.reached()


def _read(source: Files, outlet: Outlet, place: Place, file: Listed, version: str, *, is_settled: bool) -> bool:
    """Take a file, or the whole lines of one that has not settled. Return False if it changed while it was read."""
    try:
        data = place.read(file, whole=is_settled)
    except places.UnreadableError as error:
        outlet.status.fault(_key(file), f"{file.label}: {error}")
        return True
    outlet.status.mend(_key(file))
    if data is None:
        return False
    data, note = data if is_settled else data[: data.rfind(b"\n") + 1], outlet.note(_key(file), {})
    if (content := _digest(source, outlet, data)) != note.get("content"):
        note = {"content": content, "chunks": _take(source, outlet, file, data, note.get("chunks", []))}
    outlet.keep(_key(file), note | {"version": version if is_settled else None})
    return True


def _take(source: Files, outlet: Outlet, file: Listed, data: bytes, known: list[str]) -> list[str]:
    """Spool what is new in a file, and return its chunks' digests. A file that cannot be read is set aside whole."""
    try:
        found = _rows(source, outlet, file.label, data)
    except InputError as error:
        causes = "; ".join(_as_options(str(error)).splitlines()[:3])
        outlet.status.refuse(_key(file), f"Set aside until it changes: {causes}")
        return known
    outlet.status.forgive(_key(file))
    digests, before, first = [], outlet.status.history.last_at, rows.now()
    while chunk := list(islice(found, CHUNK)):
        digests.append(_digest(source, outlet, json.dumps([row.cells for row in chunk]).encode()))
        first = min(first, *(row.start for row in chunk))
        if digests[-1] not in known:
            outlet.put_patiently(chunk)
    after = outlet.status.history.last_at
    if source.table in TIMED and after and after > (before or first):
        outlet.status.advanced(after - (before or first))
    return digests


def _rows(source: Files, outlet: Outlet, name: str, data: bytes) -> Iterator[Row]:
    try:
        reading = folder.read_bytes(name, data, replace(source.options, table=source.table), Unchecked())
    except InputError:
        raise
    except Exception as error:  # a reader's own fault must not stop the files after this one
        raise InputError(Problem(name, f"it could not be read ({error!r})")) from error
    for notice in reading.notices:
        outlet.notice(_as_options(notice))
    columns, written = tables.written(reading.dataset, source.table)
    records = (dict(zip(columns, each, strict=True)) for each in written)
    if source.table in TIMED:
        return (_timed(source.table, record) for record in records)
    whole = [{column: cells.written(_plain(cell)) for column, cell in record.items()} for record in records]
    sleep(0.002)  # whole files are sent in the order of these times, so no two may have the same one
    return iter([Row(source.table, name, now := rows.now(), now, whole)] if whole else [])


def _as_options(message: str) -> str:
    """Reword the reader's advice for the file of sources. What is in quotes is the file's own text."""
    return _FLAG.sub(lambda found: f"options.{found[1]}" if found[1] else found[0], message)


def _timed(table: str, record: dict[str, cells.Cell]) -> Row:
    at = record.get("start") or record["time"]
    assert isinstance(at, datetime)
    given = {column: cells.written(_plain(cell)) for column, cell in record.items() if cell is not None}
    return Row.timed(table, rows.milliseconds(at), given)


def _plain(cell: cells.Cell) -> cells.Value:
    assert not isinstance(cell, cells.Formula)
    return cell


def _key(file: Listed) -> str:
    return f"file {printable(file.name)}"


def _digest(source: Files, outlet: Outlet, data: bytes) -> str:
    """Return a digest that also changes with the portal and the options, so that the file is then read again."""
    options = {field.name: getattr(source.options, field.name) for field in fields(source.options)}
    given = sorted(f"{name}={value}" for name, value in options.items() if value)
    return hashlib.sha256(repr((outlet.plan.portal.url, source.table, given)).encode() + data).hexdigest()[:20]
