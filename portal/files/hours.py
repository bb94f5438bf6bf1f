"""Rows that give a date and a numbered hour, such as HE 14, in place of a time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from portal.core import clock
from portal.files import schema
from portal.files.errors import quoted
from portal.files.table import Table

HOUR, INTERVAL = "hour", "interval"
_LABEL = re.compile(r"(?:(?:h[ebr]?|hour(?: ending| beginning)?)[ _]?)?(\d\d?)(?:\.0|:00(?::00)?|00)? ?([*xbra]?)")
_HOUR = timedelta(hours=1)
_KEYS = ("resource", "source", "series", "customer", "tag_id", "submitted_at", INTERVAL)
_ASK = "Give --hours clock if they follow the wall clock, or --hours elapsed if they count from midnight"
_FIXED = "If the file keeps standard time all year, give --timezone Etc/GMT+8"


@dataclass(frozen=True, slots=True)
class Label:
    number: int
    starred: bool  # the second pass of a repeated hour


def label(text: str) -> Label:
    found = _LABEL.fullmatch(text.lower())
    if not found or int(found[1]) > 25:
        raise ValueError("is not an hour from 1 to 25")
    return Label(int(found[1]), found[2] not in ("", "a"))


def is_label(text: str) -> bool:
    found = _LABEL.fullmatch(text.lower())
    return bool(found and int(found[1]) <= 25)


def place(table: Table, value: str) -> None:
    """Turn each row's date and hour into a start, a stop and a length."""
    has_value = [bool(text) and not table.is_missing(value, text) for text in table.text(value)]
    labels = _endings(table, table.values(HOUR, label, required=True), has_value)
    days, zone = table.written("start", required=True), table.zone("start")
    if timed := [index for index, at in enumerate(days) if at and at.time() != time()]:
        advice = f"To use the time, give --map start={table.headers['start']}"
        table.refuse(timed[0], "start", f"this has a time, and there is a column of hours too. {advice}")
    table.check_zone("start", [None if not at or _clocks_change(at) else at for at in days])
    intervals, count = _intervals(table)
    table.check()
    groups: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, (at, *key) in enumerate(zip(days, *map(table.text, _KEYS), strict=True)):
        if at and labels[index].number == 25 and not table.text(value)[index].strip("0.,") and not _clocks_change(at):
            table.cells[value][index] = ""  # a template's spare hour, filled with 0
        elif at and has_value[index]:
            groups[at.date(), table.part(index), *key].append(index)
    starts, stops, length = [""] * len(table), [""] * len(table), _HOUR / count
    for rows in groups.values():
        at, is_ieso = days[rows[0]], table.text("series")[rows[0]].lower().startswith("ieso")
        assert at
        its_zone = zone or (clock.EASTERN_STANDARD if is_ieso else clock.PACIFIC)
        table.zones_used.add(its_zone)
        for index, start in _day(table, rows, labels, at.date(), its_zone).items():
            start += length * (intervals[index] - 1)
            starts[index], stops[index] = start.isoformat(), (start + length).isoformat()
    table.check()
    table.cells |= {"start": starts, "stop": stops, "seconds": [str(length // clock.SECOND)] * len(table)}
    table.options = replace(table.options, stamp=None)


def _clocks_change(midnight: datetime) -> bool:
    day = midnight.replace(tzinfo=None)
    return clock.PACIFIC.utcoffset(day) != clock.PACIFIC.utcoffset(day + timedelta(days=1))


def _endings(table: Table, labels: Sequence[Label | None], has_value: Sequence[bool]) -> list[Label]:
    """Return every label as an hour ending."""
    table.check()
    found = [each for each in labels if each]
    words = {*schema.words(table.headers[HOUR]), *(text[:2].lower() for text in set(table.text(HOUR)))}
    stated = "end" if words & {"he", "ending", "end"} else "start" if words & {"hb", "beginning"} else None
    seen = {each.number for each in found}
    stamp = table.options.stamp or stated or ("start" if 0 in seen and 24 not in seen else "end")
    if not (table.options.stamp or stated or seen & {0, 24}):
        table.notice("took each hour's number for its end. If hour 1 begins at 01:00, give --stamp start")
    if stamp == "start":
        found = [replace(each, number=each.number + 1) for each in found]
    for index, each in enumerate(found):
        if has_value[index] and not 1 <= each.number <= 25:
            table.refuse(index, HOUR, f"{quoted(table.text(HOUR)[index])} is not the {stamp} of an hour of its day")
    return found


def _intervals(table: Table) -> tuple[list[int], int]:
    """Return each row's part of its hour, and how many parts an hour has."""

    def parse(text: str) -> int:
        if not (whole := re.fullmatch(r"(0?\d|1[0-2])(\.0)?", text, re.ASCII)):
            raise ValueError("is not an interval from 1 to 12")
        return int(whole[1])

    found = [each or 0 for each in table.values(INTERVAL, parse)]
    count = max(found, default=0)
    if count and (count not in (4, 12) or 0 in found):
        table.refuse(found.index(0 if 0 in found else count), INTERVAL, "the intervals must run from 1 to 4, or to 12")
    return [each or 1 for each in found], count or 1


def _day(table: Table, rows: list[int], labels: Sequence[Label], day: date, zone: tzinfo) -> dict[int, datetime]:
    """Return the start of each row of one series on one day."""
    midnight, next_one = (datetime.combine(day + timedelta(n), time(), zone).astimezone(UTC) for n in (0, 1))
    hours = (next_one - midnight) // _HOUR
    its = [labels[index] for index in rows]
    counting = "elapsed" if hours == 24 else _counting(table, rows, its, day, hours)
    # With nothing to mark it, the second of just two rows for hour 2 is the repeat.
    twos = [n for n, each in enumerate(its) if each == Label(2, False)]
    unmarked = len(twos) == 2 and not any(each.starred or each.number == 25 for each in its)
    if its[0].number > its[-1].number:  # the newest rows come first
        twos.reverse()
    repeat = twos[1] if unmarked else None
    starts = {}
    for n, (index, each) in enumerate(zip(rows, its, strict=True)):
        elapsed = each.number
        if counting == "clock" and hours == 25 and (each.starred or each.number == 25 or n == repeat):
            elapsed = 3
        elif counting == "clock" and each.number > 2:
            elapsed += hours - 24
        if elapsed > hours or (each.starred and (hours, counting, each.number) != (25, "clock", 2)):
            table.refuse(index, HOUR, f"{day} has {hours} hours, and none is {quoted(table.text(HOUR)[index])}")
        starts[index] = midnight + _HOUR * (elapsed - 1)
    return starts


def _counting(table: Table, rows: list[int], labels: list[Label], day: date, hours: int) -> str:
    """Say whether a day with a clock change numbers its hours by the clock, or by the time since midnight."""
    order = [each.number for each in labels]
    seen, given = set(order), table.options.hours
    if hours == 23 and {2, 3} <= seen and (24 in seen or given == "clock"):
        cause = f"{day} has 23 hours, as the clocks skip one, but hours 2 and 3 both have values. {_FIXED}"
        table.refuse(rows[order.index(3)], HOUR, cause)
    elif given:
        return given
    elif hours == 23 and {2, 3, 23} <= seen:
        return "elapsed"
    elif hours == 23 and (24 in seen or max(seen) <= 2 or ({1, 4} <= seen and not {2, 3} <= seen)):
        return "clock"
    elif hours == 25 and 25 in seen:
        at = order.index(25)
        if {2, 3} & set(order[max(at - 1, 0) : at + 2]):
            return "clock"
        table.notice(f"took hour 25 of {day} for its last. If it is the repeated hour, give --hours clock")
        return "elapsed"
    elif hours == 25 and (any(each.starred for each in labels) or max(seen) <= 2 or _only_two_twice(order)):
        return "clock"
    else:
        cause = f"{day} has {hours} hours, and the rows do not show how they are numbered. {_ASK}. {_FIXED}"
        table.refuse(rows[0], HOUR, cause)
    return "elapsed"


def _only_two_twice(order: list[int]) -> bool:
    return order.count(2) == 2 and len(set(order)) == len(order) - 1
