"""A tag's plain schedule, whose rows replace only the time that they span."""

from collections.abc import Collection, Iterator
from itertools import groupby
from operator import itemgetter

from portal.core import clock, facts
from portal.records.merge.tags import APPROVED, outside
from portal.records.voiding.history import Place
from portal.records.voiding.tables import Row

_ask = itemgetter("start_at", "stop_at", "kw")
_origin = itemgetter("origin_id")


def replayed(place: Place, target: int, voided: Collection[int]) -> list[Row]:
    """Return the schedule as the imports in force would have left it, wherever the target import had a row."""
    standing, found = {id(row) for row in place.rows}, []
    for rows in _overlapping(place.versions()):
        if target not in map(_origin, rows):
            found += [row for row in rows if id(row) in standing]
            continue
        stored: list[Row] = []
        for origin, its in groupby(sorted(rows, key=_origin), _origin):
            if origin not in voided:
                stored = _merged(stored, _as_sent(list(its)))
        found += stored
    return found


def _overlapping(rows: list[Row]) -> Iterator[list[Row]]:
    group: list[Row] = []
    reach = clock.EPOCH
    for row in sorted(rows, key=itemgetter("start_at")):
        if group and row["start_at"] >= reach:
            yield group
            group = []
        group.append(row)
        reach = max(reach, row["stop_at"])
    yield group


def _as_sent(versions: list[Row]) -> list[Row]:
    """Return one import's rows without their copies, or the parts that later imports cut from them."""
    whole: list[Row] = []
    same = itemgetter("kw", "status", "reason")
    for row in sorted(versions, key=lambda row: row["start_at"] - row["stop_at"]):
        if not any(
            same(w) == same(row) and w["start_at"] <= row["start_at"] < row["stop_at"] <= w["stop_at"] for w in whole
        ):
            whole.append(row)
    return whole


def _merged(stored: list[Row], sent: list[Row]) -> list[Row]:
    """Follow the rule of portal.records.merge.tags."""
    approved = [row for row in sent if row["status"] == APPROVED]
    spans = clock.union((row["start_at"], row["stop_at"]) for row in approved)
    asked, starts, kept = set(map(_ask, sent)), {row["start_at"] for row in approved}, []
    for row in (row for row in stored if _ask(row) not in asked):
        if row["status"] != APPROVED:
            kept.append(row)
        elif row["start_at"] not in starts:
            parts = outside(facts.TagStep(*_ask(row)), spans)
            kept += [row | {"start_at": part.start, "stop_at": part.stop} for part in parts]
    return kept + sent
