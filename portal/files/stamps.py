"""Joins a column of dates to its column of times, so that each row has whole stamps."""

import re
from dataclasses import replace
from decimal import Decimal
from functools import partial

from portal.files import hours, times
from portal.files.errors import InputError, Problem
from portal.files.header import MINUTE, TIME_OF_DAY, Header
from portal.files.schema import mentions_zone, words
from portal.files.table import Table

_DATED = re.compile(r"[^:]*[-/. ][^:]*[-/. ]|\d{5}")  # a time that brings its own date
_FRACTION = re.compile(
    r"0?[.,]\d{3,20}|0[.,](25|5|75)|\d[.,]\d{1,20}[eE]-0?[1-9]"
)  # of a day, as a spreadsheet holds a time


def join(table: Table, found: Header) -> None:
    cells, headers, ends = table.cells, table.headers, found.ends
    _fill_dates(table, found)
    if MINUTE in cells:
        _join_minutes(table)
    if hours.INTERVAL in cells and hours.HOUR not in cells:
        texts, header = cells.pop(hours.INTERVAL), headers.pop(hours.INTERVAL)
        table.ignored.append(header)
        if len(set(texts)) > 1 and all(map(times.is_day, set(cells["start"]))):
            raise InputError(Problem(table.file, "an interval needs its hour beside it, or a time", found.row, header))
    if hours.HOUR in found.positions and _is_clock_time(headers[hours.HOUR], cells[hours.HOUR]):
        half, ends = f"{TIME_OF_DAY} start", _ends(headers[hours.HOUR])
        cells[half], headers[half] = cells.pop(hours.HOUR), headers.pop(hours.HOUR)
    if hours.HOUR in cells and mentions_zone(headers[hours.HOUR]):
        headers["start"] += f" and {headers[hours.HOUR]}"
    if ends:
        table.options = replace(table.options, stamp=table.options.stamp or "end")
    for half in [column for column in cells if column.startswith(TIME_OF_DAY)]:
        stamp = half.removeprefix(TIME_OF_DAY).strip()
        shares_date = stamp == "stop" and found.positions[stamp] == found.positions["start"]
        cells[stamp] = list(map(partial(_stamp, shares_date), cells[stamp], _as_times(cells.pop(half))))
        headers[stamp] += f" and {headers.pop(half)}"  # either may name the zone


def drop_false_stop(table: Table) -> None:
    """Drop a time series' stop column if it holds no times. A column such as "To" may name a place."""
    column = half if (half := f"{TIME_OF_DAY} stop") in table.cells else "stop"
    if (texts := set(table.text(column)) - {""}) and not any(re.search(r"\d", text) for text in texts):
        table.ignored.append(table.headers[column])
        for name in {column, "stop"}:
            del table.cells[name], table.headers[name]


def _fill_dates(table: Table, found: Header) -> None:
    """Repeat a date that is written once for its day, as in a merged cell."""
    within = table.cells.get(hours.HOUR) or table.cells.get(f"{TIME_OF_DAY} start")
    if not within or found.spread_over == "start" or "stop" in table.cells:
        return
    days = table.cells["start"]
    blanks = [index for index, day in enumerate(days) if index and not day and within[index]]
    if len(blanks) * 2 >= len(days):  # a few blanks among many dates are a fault
        for index in blanks:
            days[index] = days[index - 1]
        table.notice("took each blank date to be the one above it")


def _join_minutes(table: Table) -> None:
    header, minutes = table.headers.pop(MINUTE), table.cells.pop(MINUTE)
    if _ends(table.headers[hours.HOUR]):
        cause = "beside an hour ending, a minute is ambiguous. Give the time, or an Interval from 1 to 4 or to 12"
        raise InputError(Problem(table.file, cause, column=header))
    table.cells[hours.HOUR] = [f"{hour}:{n.zfill(2)}" for hour, n in zip(table.cells[hours.HOUR], minutes, strict=True)]


def _as_times(texts: list[str]) -> list[str]:
    distinct = set(texts) - {""}
    if all(re.fullmatch(r"\d{1,4}", text) for text in distinct) and any(len(text) > 2 for text in distinct):
        return [text and f"{text[:-2] or 0}:{text[-2:].zfill(2)}" for text in texts]  # 1315
    if not (fractions := {text for text in set(texts) if _FRACTION.fullmatch(text)}):
        return texts
    clock = {"0": "00:00", "1": "24:00"}
    for text in fractions:
        at = times.from_serial(Decimal(text.replace(",", ".")))
        clock[text] = f"{at:%H:%M:%S}"
    return [clock.get(text, text) for text in texts]


def _stamp(shares_date: bool, day: str, time: str) -> str:
    """Join a date and a time. A stop that shares its start's date is blank when its time is."""
    if _DATED.match(time) or not (time or (day and not shares_date)):
        return time
    if shares_date and re.fullmatch(r"0?0:00(:00)?|12:00(:00)? ?am", time, re.IGNORECASE):
        time = "24:00"
    if len(day) == 5 and day.isascii() and day.isdigit():
        day = f"{times.from_serial(Decimal(day)):%Y-%m-%d}"
    # A blank time is marked, so that it is refused and not read as midnight.
    return f"{re.sub(r'[T ]0?0:00(:00)?$| 12:00(:00)? AM$', '', day)} {time or '(no time)'}"


def _ends(header: str) -> bool:
    return bool({"he", "ending", "end"} & set(words(header)))


def _is_clock_time(header: str, cells: list[str]) -> bool:
    """Say whether hours are times of day. Under "Hour", 13:00 is one. Under "Hour ending", it takes a 13:15."""
    return any(":" in cell and not (_ends(header) and hours.is_label(cell)) for cell in set(cells))
