"""Files in a folder, on a web server or on an SFTP server, read as `convert` reads them."""

import hashlib
import json
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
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
from portal.files.errors import InputError, Problem
from portal.files.reading import Known

logger = logging.getLogger(__name__)

CHUNK = 1000  # rows. When a file changes, only the chunks that differ are sent again
SAMPLED = 3  # the newest files, for --check
LONGEST_CATCH_UP = 62 * DAY
# A log that is added to every few seconds never settles. After this many seconds its whole lines are read.
RESTLESS_SECONDS = 60
_UNFINISHED = re.compile(r"(^|[/\\])(\.|~\$)[^/\\]*$|\.(tmp|part|partial|filepart|crdownload)$", re.IGNORECASE)
_TEXT = (".csv", ".tsv", ".txt", ".log")


class Alone(Known):
    """Leaves names to the portal to judge. A time in the future refuses the whole file, as its zone must be wrong."""

    takes_any_name = True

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
                return
            poll = source.poll_seconds or place.poll_seconds
            outlet.wait(max(min(poll, source.settle_seconds), 0.1) if watched else poll)


def patterns(source: Files, looked: int | None, now: int) -> list[str]:
    """Return the path for each hour or day of the last `days`, and of any time since the last complete look."""
    first = min(now - source.days * DAY + HOUR, max(looked or now, now - LONGEST_CATCH_UP))
    return list(dict.fromkeys(source.path_at(rows.instant(at)) for at in (*range(first, now, HOUR), now)))


def look(source: Files, outlet: Outlet, place: Place, paths: list[str], watched: dict[str, Watched]) -> None:
    """Read each file that is new or changed and has settled, the oldest first, so that a later one corrects it."""
    listed = sorted({each for each in place.list(paths) if not _UNFINISHED.search(each.name)})
    outlet.status.reached()
    names = {each.name for each in listed}
    for name in watched.keys() - names:
        del watched[name]
    for key in [key for key in list(outlet.status.faults) if key.startswith("file ") and key[5:] not in names]:
        outlet.status.mend(key)
    # A file is read again for another portal, or with other options.
    how = f"{outlet.plan.portal.url} {source.table} {sorted(_given(source))}"
    for file in listed[-SAMPLED:] if outlet.sample else listed:
        outlet.wait(0)
        key, version, now = f"file {file.name}", _digest(f"{how} {file.version}"), monotonic()
        note = outlet.note(key) or {}
        if file.version and note.get("version") == version:
            continue
        seen = watched.setdefault(file.name, Watched(version, now, now))
        if seen.version != version:
            seen.version, seen.since = version, now
        is_settled = outlet.sample or not file.version or now - seen.since >= source.settle_seconds
        is_log = source.table in TIMED and file.name.lower().endswith(_TEXT)
        if not (is_settled or (is_log and now - seen.first_seen > RESTLESS_SECONDS)):
            continue
        del watched[file.name]
        try:
            data = place.read(file, whole=is_settled)
        except places.UnreadableError as error:
            outlet.status.fault(key, f"{file.label}: {error}")
            continue
        outlet.status.mend(key)
        if data is None:
            if file.version:  # it changed while it was being read
                watched[file.name] = Watched("", now, seen.first_seen)
            continue
        data = data if is_settled else data[: data.rfind(b"\n") + 1]
        content = _digest(how, data)
        if content != note.get("content"):
            chunks = _take(source, outlet, file, data, how, note.get("chunks", []))
            note = {"content": content, "chunks": chunks}
        outlet.keep(key, note | {"version": version if is_settled else None})


def _take(source: Files, outlet: Outlet, file: Listed, data: bytes, how: str, known: list[str]) -> list[str]:
    """Spool what is new in a file, and return its chunks' digests. A file that cannot be read is set aside whole."""
    try:
        found = _rows(source, file.label, data)
    except InputError as error:
        advice = re.sub(r'"[^"]*"|(?<![\w-])--(\w+)', lambda m: f"options.{m[1]}" if m[1] else m[0], str(error))
        outlet.status.refuse(file.name, f"Set aside until it changes: {'; '.join(advice.splitlines()[:3])}")
        return known
    outlet.status.forgive(file.name)
    digests, before, first = [], outlet.status.history.last_at, rows.now()
    while chunk := list(islice(found, CHUNK)):
        digests.append(_digest(how, json.dumps([row.cells for row in chunk]).encode()))
        first = min(first, *(row.start for row in chunk))
        if digests[-1] not in known:
            outlet.put_patiently(chunk)
    after = outlet.status.history.last_at
    if source.table in TIMED and after and after != before:
        outlet.status.advanced(after - (before or first))
    return digests


def _rows(source: Files, name: str, data: bytes) -> Iterator[Row]:
    try:
        reading = folder.read_bytes(name, data, replace(source.options, table=source.table), Alone())
    except InputError:
        raise
    except Exception as error:  # a reader's own fault must not stop the files after this one
        raise InputError(Problem(name, f"it could not be read ({error!r})")) from error
    for notice in reading.notices:
        logger.info("%s: %s", source.name, notice)
    columns, written = tables.written(reading.dataset, source.table)
    records = (dict(zip(columns, each, strict=True)) for each in written)
    if source.table in TIMED:
        return (_timed(source.table, record) for record in records)
    whole = [{column: cells.written(_plain(cell)) for column, cell in record.items()} for record in records]
    sleep(0.002)  # whole files are sent in the order of these times, so no two may have the same one
    return iter([Row(source.table, name, now := rows.now(), now, whole)] if whole else [])


def _timed(table: str, record: dict[str, cells.Cell]) -> Row:
    at = record.get("start") or record["time"]
    assert isinstance(at, datetime)
    given = {column: cells.written(_plain(cell)) for column, cell in record.items() if cell is not None}
    return Row.timed(table, rows.milliseconds(at), given)


def _plain(cell: cells.Cell) -> cells.Value:
    assert not isinstance(cell, cells.Formula)
    return cell


def _given(source: Files) -> Iterator[str]:
    """Yield the options that are set. A later release's new options then make no file look changed."""
    for name in source.options.__dataclass_fields__:
        if value := getattr(source.options, name):
            yield f"{name}={value}"


def _digest(text: str, data: bytes = b"") -> str:
    return hashlib.sha256(text.encode(errors="replace") + data).hexdigest()[:20]
