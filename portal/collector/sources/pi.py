"""A PI historian's recorded values, through PI Web API.

The historian keeps its own history, so rows are made afresh for each window of time. The newest window comes first,
and the time that is owed is read backwards between two polls.
"""

import hashlib
import os
import time
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any

import requests

from portal.collector import https, points, rows
from portal.collector.joining import JOIN, Joiner
from portal.collector.outlet import Outlet
from portal.collector.rows import HOUR, MINUTE, SECOND, Row
from portal.collector.settings import Pi, Point
from portal.core import clock

PAGE = 1000  # values
NEWEST = 2 * MINUTE  # the most that a poll reads before its rows are spooled
WINDOW = HOUR  # of the time that is owed

Spans = list[tuple[int, int]]


class UnknownPointError(Exception):
    pass


def run(source: Pi, outlet: Outlet) -> None:
    login = (source.username, source.password or "") if source.username else None
    token = source.token_env and os.environ[source.token_env].strip()
    with https.session(source.url, source.ca_file, token=token, login=login) as session:
        historian = Historian(source, outlet, session)
        while True:
            next_poll = time.monotonic() + source.poll_seconds
            owed = poll(historian, rows.now())
            while owed and not outlet.sample:
                outlet.wait(0)
                if outlet.spool.is_crowded() and not outlet.once:
                    break
                owed = backfill(historian)
                if time.monotonic() > next_poll and not outlet.once:
                    break
            if outlet.once:
                return
            outlet.wait(max(next_poll - time.monotonic(), 0))


def poll(historian: "Historian", now: int) -> Spans:
    """Spool the newest rows, and return the time that is still owed."""
    source, outlet = historian.source, historian.outlet
    stop = now - source.late_seconds * SECOND
    note = outlet.note(historian.key, {"read": stop - source.backfill_hours * HOUR, "owed": []})
    start = max(0 if outlet.sample else note["read"], stop - max(NEWEST, source.seconds * SECOND))
    owed = clock.union([*map(tuple, note["owed"]), *([(note["read"], start)] if note["read"] < start else [])])
    if start < stop:
        outlet.put(historian.rows(start, stop))
        outlet.keep(historian.key, {"read": stop, "owed": owed})
    return owed


def backfill(historian: "Historian") -> Spans:
    """Spool the latest window that is owed, and return the rest."""
    note = historian.outlet.note(historian.key)
    *owed, (first, stop) = note["owed"]
    start = max(first, stop - WINDOW)
    historian.outlet.put_patiently(historian.rows(start, stop))
    owed += [(first, start)] if first < start else []
    historian.outlet.keep(historian.key, note | {"owed": owed})
    return list(owed)


class Historian:
    def __init__(self, source: Pi, outlet: Outlet, session: requests.Session) -> None:
        self.source, self.outlet, self.session = source, outlet, session
        self.web_ids: dict[str, str] = {}
        # A point that is added or mended gets its history too.
        described = "".join(point.model_dump_json(exclude_defaults=True) for point in source.points)
        self.key = f"read {hashlib.sha256(described.encode()).hexdigest()[:20]}"

    def rows(self, start: int, stop: int) -> list[Row]:
        """Return the rows that end after `start`, up to `stop`. Windows that adjoin give each row once."""
        # The margins take in the whole of a span, and of a joined row, that crosses either edge.
        first, last = clock.floor_to(start, self.source.seconds * SECOND) - 2 * JOIN, stop + JOIN
        joiner, status = Joiner(self.source, first), self.outlet.status
        is_newest = stop >= self.outlet.note(self.key, {"read": 0})["read"]
        for point in self.source.points:
            fault = "it has no recorded value"
            try:
                for at, item in self._recorded(point, first, last):
                    value, fault = self._value(point, item)
                    joiner.take(point, at, value)
            except UnknownPointError as error:
                fault = str(error)
            if is_newest and fault:
                status.fault(point.label, f"{point.label}: {fault}")
            elif is_newest:
                status.mend(point.label)
        status.reached()
        return [row for row in joiner.rows(last, is_last=True) if start < row.stop <= stop]

    def _value(self, point: Point, item: dict[str, Any]) -> tuple[Decimal | None, str]:
        """Return a recorded value, or None and why it is not good."""
        raw = item["Value"]
        # A digital state's number is only its place in a set, so its name is what counts.
        name, is_system = (raw.get("Name"), raw.get("IsSystem")) if isinstance(raw, dict) else (raw, False)
        if is_system or not item.get("Good", True) or item.get("Questionable"):
            return None, f"its value is {name if isinstance(raw, dict) else 'not good'}"
        try:
            return points.value_of(point, name), ""
        except ValueError as error:
            self.outlet.status.refuse(point.label, f"{point.label}: {error}")
            return None, str(error)

    def _recorded(self, point: Point, first: int, last: int) -> Iterator[tuple[int, dict[str, Any]]]:
        """Yield the values in that time, after the one that stood at its start."""
        if point.point not in self.web_ids:
            # The path of an Asset Framework attribute has a bar before the attribute's name.
            found = self._get("attributes" if "|" in point.point else "points", path=point.point)
            self.web_ids[point.point] = found["WebId"]
        query = {"startTime": _utc(first), "endTime": _utc(last), "maxCount": PAGE, "boundaryType": "Outside"}
        while True:
            items = self._get(f"streams/{self.web_ids[point.point]}/recorded", **query)["Items"]
            if errors := next((item["Errors"] for item in items if item.get("Errors")), None):
                raise ConnectionError(f"the historian broke off its answer: {errors}")
            stamped = [(rows.milliseconds(datetime.fromisoformat(item["Timestamp"])), item) for item in items]
            yield from (each for each in stamped if each[0] <= last)
            if len(items) < PAGE or stamped[-1][0] >= last or items[-1]["Timestamp"] == query["startTime"]:
                return
            # The next page begins with this one's last value again, which changes nothing.
            query |= {"startTime": items[-1]["Timestamp"], "boundaryType": "Inside"}

    def _get(self, route: str, **query: Any) -> Any:
        answer = self.session.get(f"{self.source.url.rstrip('/')}/{route}", params=query, timeout=https.TIMEOUT)
        if answer.status_code in (400, 404) and "path" in query:
            raise UnknownPointError(f"the historian does not know it ({answer.status_code} {answer.reason})")
        if answer.status_code != 200:
            self.web_ids.clear()  # a point that is made again has a new id
            raise ConnectionError(f"the server answered {answer.status_code} {answer.reason}")
        return answer.json(parse_float=Decimal)


def _utc(at: int) -> str:
    return rows.instant(at).isoformat(timespec="milliseconds").replace("+00:00", "Z")
