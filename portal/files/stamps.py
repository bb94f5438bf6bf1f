"""Joins a column of dates to its column of times, so that each row has whole stamps."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import partial

from portal.files import hours, times
from portal.files.header import TIME_OF_DAY, Header
from portal.files.schema import stated_zone, words
from portal.files.table import Table

_DATED = re.compile(r"[^:]*[-/. ][^:]*[-/. ]|\d{5}")  # a time that brings its own date
_FRACTION = re.compile(
    r"0?[.,]\d{3,20}|0[.,](25|5|75)|\d[.,]\d{1,20}[eE]-0?[1-9]"
)  # of a day, as a spreadsheet holds a time


def join(table: Table, found: Header) -> None:
    cells, headers, ends = table.cells, table.headers, found.ends
    if hours.HOUR in found.positions and _is_clock_time(headers[hours.HOUR], cells[hours.HOUR]):
        half, ends = f"{TIME_OF_DAY} start", _ends(headers[hours.HOUR])
        cells[half], headers[half] = cells.pop(hours.HOUR), headers.pop(hours.HOUR)
    if hours.HOUR in cells and stated_zone(headers[hours.HOUR]):
        headers["start"] += f" and {headers[hours.HOUR]}"
    if ends:
        table.options = replace(table.options, stamp=table.options.stamp or "end")
    for half in [column for column in cells if column.startswith(TIME_OF_DAY)]:
        stamp = half.removeprefix(TIME_OF_DAY).strip()
        shares_date = stamp == "stop" and found.positions[stamp] == found.positions["start"]
        cells[stamp] = list(map(partial(_stamp, shares_date), cells[stamp], _as_times(cells.pop(half))))
        headers[stamp] += f" and {headers.pop(half)}"  # either may name the zone


def _as_times(texts: list[str]) -> list[str]:
    if not (fractions := {text for text in set(texts) if _FRACTION.fullmatch(text)}):
        return texts
    clock = {"0": "00:00", "1": "24:00"}
    for text in fractions:
        at = times.from_serial(Decimal(text.replace(",", ".")))
        clock[text] = f"{at:%H:%M:%S}"
    return [clock.get(text, text) for text in texts]


def _stamp(shares_date: bool, day: str, time: str) -> str:
    """A stop that shares its start's date is blank when its time is."""
    if _DATED.match(time) or not (time or (day and not shares_date)):
        return time
    # A blank time is marked, so that it is refused and not read as midnight.
    return f"{re.sub(r'[T ]0?0:00(:00)?$| 12:00(:00)? AM$', '', day)} {time or '(no time)'}"


def _ends(header: str) -> bool:
    return bool({"he", "ending", "end"} & set(words(header)))


def _is_clock_time(header: str, cells: list[str]) -> bool:
    """Under a plain "Hour", 13:00 is a time of day. Under "Hour ending", it takes a 13:15."""
    return any(":" in cell and not (_ends(header) and hours.is_label(cell)) for cell in set(cells))
