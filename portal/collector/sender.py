"""Posts the spool's rows to the portal, and sets aside those that it refuses."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import requests

from portal.collector import https, rows
from portal.collector.rows import FOR_EVER, INSTANTS, MINUTE, SECOND, TIMED
from portal.collector.settings import Portal
from portal.collector.spool import Entry, Spool
from portal.collector.status import PORTAL, Status
from portal.files.tables import SCHEMAS

logger = logging.getLogger(__name__)

# The portal takes a small post of recent signals, reserves or ACKs even while it is busy with a large one.
LIVE_ROWS, LIVE_AGE = 200, 20 * MINUTE
BATCH = 1000  # rows in any other post
PAUSE = 2 * SECOND  # after a post that failed, unless the portal asks for longer
LONGEST_PAUSE = MINUTE
# How long --once keeps trying a portal that does not take a table, and one that says when to come back.
PATIENCE, PATIENCE_WHEN_BUSY = 3 * SECOND, 5 * MINUTE


class AwayError(Exception):
    """The portal cannot take the rows now, through no fault of theirs. They stay in the spool."""

    def __init__(self, cause: str, seconds: int = 0) -> None:
        super().__init__(cause)
        self.seconds = seconds  # how long the portal asked us to wait


class DeniedError(AwayError):
    """The portal is there, and does not accept the token for this."""


class Client:
    def __init__(self, portal: Portal) -> None:
        self.base = f"{portal.url.rstrip('/')}/api/v1/"
        self.session = https.session(portal.url, portal.ca_file, token=portal.token)
        self.is_away = False

    def ask(self, method: str, route: str, **content: Any) -> tuple[int, dict[str, Any]]:
        """Return the status and the body of an answer that is a success, or a judgement of what was sent."""
        try:
            answer = self.session.request(
                method, self.base + route, timeout=https.TIMEOUT, allow_redirects=False, **content
            )
        except OSError as error:
            self.is_away = True
            raise AwayError(f"it cannot be reached: {https.cause(error)}") from None
        status, body, self.is_away = answer.status_code, _json(answer), False
        # A proxy's own page, whatever its status, says nothing about the rows.
        if (status == 200 and body) or (status in (400, 403, 413) and "problems" in body):
            return status, body
        cause, wait = f"it answered {status}: {body.get('detail') or answer.reason}", answer.headers.get("Retry-After")
        seconds = int(wait) if wait and wait.isdecimal() else 0
        raise (DeniedError if status == 401 else AwayError)(cause, seconds)


def _json(answer: requests.Response) -> dict[str, Any]:
    try:
        body = answer.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


@dataclass(frozen=True, slots=True)
class Hold:
    """A table that the portal does not take now. The other tables go on meanwhile."""

    since: int
    until: int
    is_hopeless: bool


class Sender:
    """One of two. The live one sends only recent signals, reserves and ACKs, so a Limit waits behind no backlog."""

    def __init__(self, portal: Portal, spool: Spool, statuses: Mapping[str, Status], *, is_live: bool) -> None:
        self.client, self.spool, self.statuses, self.is_live = Client(portal), spool, statuses, is_live
        self.holds: dict[str, Hold] = {}
        self.sent = 0

    def send(self, now: int) -> bool:
        """Post the next rows of each table, and return whether more can be sent at once."""
        has_more = False
        for table in INSTANTS if self.is_live else SCHEMAS:
            if table in self.holds and now < self.holds[table].until:
                continue
            most, after, until = self._share(table, now)
            entries = self.spool.next(table, most, after, until)
            try:
                has_more |= bool(entries) and (not self._post(table, entries) or len(entries) == most)
            except AwayError as error:
                self._hold(table, error, now)
            else:
                self._release(table)
                if entries and table not in TIMED:  # later tables may refer to what this one's next file holds
                    return True
        return has_more

    def _share(self, table: str, now: int) -> tuple[int, int, int]:
        """Return how many of a table's rows this sender posts at once, and between which times they lie."""
        if table in INSTANTS:
            return (LIVE_ROWS, now - LIVE_AGE, FOR_EVER) if self.is_live else (BATCH, 0, now - LIVE_AGE)
        # The portal refuses a reading whose time is not over, so that one waits.
        return BATCH if table in TIMED else 1, 0, now + MINUTE if table == "meter" else FOR_EVER

    def _hold(self, table: str, error: AwayError, now: int) -> None:
        if table not in self.holds:
            logger.warning("Rows of %s wait in the spool, because the portal does not take them: %s", table, error)
        since = self.holds[table].since if table in self.holds else now
        pause = min(max(error.seconds * SECOND, PAUSE), LONGEST_PAUSE)
        is_hopeless = now - since > (PATIENCE_WHEN_BUSY if error.seconds else PATIENCE)
        self.holds[table] = Hold(since, now + pause, is_hopeless)
        for status in self.statuses.values():
            if isinstance(error, DeniedError) and table in status.source.tables:
                status.fault(table, f"its rows of {table} wait in the spool: {error}")

    def _release(self, table: str) -> None:
        if self.holds.pop(table, None):
            logger.info("Rows of %s no longer wait.", table)
            for status in self.statuses.values():
                status.mend(table)

    def _post(self, table: str, entries: Sequence[Entry]) -> bool:
        """Store the rows or set aside some, and return whether nothing is left to send again."""
        records = [(entry, record) for entry in entries for record in entry.row.records]
        code, body = self.client.ask("POST", f"ingest/{table}/", json=[record for _, record in records])
        if code == 200:
            self.spool.remove(entries)
            self.sent += len(records)
            for source, newest in {entry.source: entry.row for entry in entries}.items():
                if status := self.statuses.get(source):
                    status.delivered(newest)
            if table in ("resources", "tags") and (body.get("added") or body.get("corrected")):
                return not self.spool.retry()  # they may have been refused for want of these
            return True
        if code == 403 and not body["detail"].startswith("This token may not post for"):
            raise DeniedError(body["detail"])
        streams = [list(its) for _, its in groupby(sorted(entries, key=_stream), _stream)]
        if named := [each for each in body["problems"] if each["row"]]:
            for problem in named:
                entry = records[problem["row"] - 1][0]
                # The portal names an unknown resource at its first row only.
                alike = [each for each in entries if _stream(each) == _stream(entry)]
                self._set_aside(alike if problem["column"] == "resource" else [entry], problem)
        elif len(streams) > 1:
            for half in (streams[::2], streams[1::2]):
                self._post(table, [entry for stream in half for entry in stream])
        else:
            self._set_aside(entries, {"cause": body["detail"], "column": None})
        return False

    def _set_aside(self, entries: Sequence[Entry], problem: dict[str, Any]) -> None:
        self.spool.set_aside(entries)
        row, column = entries[0].row, f", column {problem['column']}" if problem["column"] else ""
        if status := self.statuses.get(entries[0].source):
            when = f" at {rows.iso(row.start)}" if row.table in TIMED else ""
            text = f"The portal refused {row.label}{when}{column}: {problem['cause']}"
            status.refuse(f"{PORTAL}:{row.label}{column}", text)


def _stream(entry: Entry) -> tuple[str, str]:
    return entry.source, entry.row.stream
