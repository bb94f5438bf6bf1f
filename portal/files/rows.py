"""Gathers the rows of a file, or of a JSON post, into a Table."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial

from portal.files import header, hours, limits, progress, publishers, sheets
from portal.files.errors import InputError, Problem, quoted
from portal.files.header import HOURLY, TIME_OF_DAY, Header
from portal.files.options import Options
from portal.files.schema import Schema, stated_unit, stated_zone, words
from portal.files.table import Table

Member = tuple[str, Callable[[], bytes]]
_TOTALS = re.compile(r"(grand |sub)?(totals?|sum)\W*", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(|-|[mk]wh?|s|sec|seconds|(\$|usd)(/mwh)?)[)\]]?", re.IGNORECASE)
_DATED = re.compile(r"[^:]*[-/. ][^:]*[-/. ]|\d{5}")  # a time that brings its own date
_PADDING = " \t\r\n\u00a0\u200b\ufeff\x1a\0"


def from_file(name: str, data: bytes, schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    """`plants` are the names that may head a column of values. With None, any may."""
    return from_files([(name, lambda: data)], schema, options, plants)


def from_files(files: Iterable[Member], schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    """One table from every file, and every worksheet, that holds a part of it."""
    parts, count = [], 0
    for name, read_bytes in files:
        data, settled = read_bytes(), options
        if schema.name == "prices" and publishers.is_xml(data):
            views, settled = publishers.ieso_xml(name, data, options)
        else:
            views = sheets.sheets(name, data, options.sheet)
            if schema.name == "prices":
                views, settled = publishers.recognise(views, options)
        headers = header.find(views, schema, settled, plants)
        for found in headers:
            parts.append(_gather(found, found.sheet.rows_after(found.row), schema, settled, limits.ROWS - count))
            count += len(parts[-1])
        used = {found.sheet.name for found in headers}
        for view in views:
            if view.name not in used and any(any(cells) for _, cells in view.head):
                parts[-1].notices.append(str(Problem(view.name, f"not read, as it has no {schema.name} header")))
    return _joined(parts)


def _joined(parts: list[Table]) -> Table:
    table, *rest = [part for part in parts if len(part)] or parts[:1]
    table.notices = [notice for part in parts for notice in part.notices]
    for part in rest:
        if _layout(part) != _layout(table):
            cause = f"its columns, units, zone or delimiter differ from those of {table.file}"
            raise InputError(Problem(part.file, f"{cause}. Read one at a time: --sheet picks a worksheet"))
        table.parts.append((len(table), part.file))
        assert isinstance(table.row_numbers, array)
        table.row_numbers.extend(part.row_numbers)
        table.value_headers += part.value_headers
        for column, cells in table.cells.items():
            cells += part.cells[column]
    if rest:
        table.notice(
            f"read it together with {', '.join(part.file for part in rest[:10])}{' and more' * (len(rest) > 10)}"
        )
    return table


def _layout(table: Table) -> object:
    stated = {column: (stated_unit(text), stated_zone(text)) for column, text in table.headers.items()}
    # Two lone columns of values with different names may be two different things.
    values = [
        words(table.headers[name]) for name in ("mw", "price") if name in table.headers and not table.options.column
    ]
    return table.cells.keys(), stated, values, table.delimiter, table.options, bool(table.value_headers)


def from_records(name: str, records: object, schema: Schema, options: Options) -> Table:
    """From a JSON list of objects, with its numbers parsed as Decimal. Rows count from 1."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(Problem(name, "the body must be a JSON list of objects, one for each row"))
    keys = list(dict.fromkeys(key for record in records for key in record)) or list(schema.required)
    for number, record in enumerate(records, 1):
        if all(value in (None, "") for value in record.values()):
            raise InputError(Problem(name, "this row is empty", number))
        for key, value in record.items():
            if not isinstance(value, str | int | Decimal | None):
                raise InputError(Problem(name, "a value must be text, a number, true, false or null", number, key))
    if schema.name == "orders" and "stop" not in keys:
        keys.append("stop")  # JSON leaves out what a CSV leaves blank
    (found,) = header.find([sheets.Sheet(name, ",", [(1, keys)], lambda _: iter(()))], schema, options)
    rows = ([str("" if record.get(key) is None else record[key]) for key in keys] for record in records)
    return _gather(found, enumerate(rows, 1), schema, options, limits.ROWS)


def _gather(found: Header, rows: Iterable[sheets.Row], schema: Schema, options: Options, most: int) -> Table:
    name, width = found.sheet.name, len(found.cells)
    cells: dict[str, list[str]] = {column: [] for column in found.positions}
    wanted = [(position, cells[column].append) for column, position in found.positions.items()]
    numbers, skipped = array("l"), []
    places, values = array("h"), []  # where a row holds several values
    units = [""] * width  # from a row of units under the header
    seen: dict[str, str] = {}  # one copy of each distinct text, or a big file would not fit in memory

    def keep(number: int, row: list[str]) -> None:
        numbers.append(number)
        for position, append in wanted:
            append(seen.setdefault(row[position], row[position]))

    for number, row in progress.through(rows, "Reading", found.sheet.lines):
        if number > limits.ROWS + found.row or len(numbers) > most:
            raise InputError(Problem(name, f"a table may have at most {limits.ROWS:,} rows", number))
        row = [cell.strip(_PADDING) for cell in row]
        if not any(row) or row == found.cells:
            continue
        if not numbers and len(row) <= width and all(_UNIT.fullmatch(cell) for cell in row):
            units = row + [""] * (width - len(row))
            continue
        if _is_remark(row, found):
            skipped.append(number)
            continue
        if any(row[width:]):
            extra = next(index for index in range(width, len(row)) if row[index])
            cause = f"{quoted(row[extra])} lies beyond the last header. Is a comma inside a value not quoted?"
            raise InputError(Problem(name, cause, number, str(extra + 1)))
        row += [""] * (width - len(row))
        if not found.spread:
            keep(number, row)
        for place in found.spread:
            if row[place] or found.spread_over != hours.HOUR:  # most days have no hour 25
                places.append(place)
                values.append(seen.setdefault(row[place], row[place]))
                keep(number, row)

    headers = {column: found.cells[position] for column, position in found.positions.items()}
    if found.spread:
        value, first = HOURLY[schema.name], next(iter(found.spread))
        cells[value], cells[found.spread_over] = values, [found.spread[at] for at in places]
        stated = {stated_unit(text) for at in found.spread for text in (found.cells[at], units[at])} - {None}
        if len(stated) > 1:
            raise InputError(Problem(name, "its columns of values have different units", found.row, found.cells[first]))
        headers[value], headers[found.spread_over] = f"values ({stated.pop()})" if stated else value, found.cells[first]
    if (
        hours.HOUR in cells
        and _is_clock_time(headers[hours.HOUR], cells[hours.HOUR])
        and found.spread_over != hours.HOUR
    ):
        half = f"{TIME_OF_DAY} start"
        found.ends, cells[half], headers[half] = (
            _ends(headers[hours.HOUR]),
            cells.pop(hours.HOUR),
            headers.pop(hours.HOUR),
        )
    if hours.HOUR in cells and stated_zone(headers[hours.HOUR]):
        headers["start"] += f" and {headers[hours.HOUR]}"
    if found.ends:
        options = replace(options, stamp=options.stamp or "end")
    for half in [column for column in cells if column.startswith(TIME_OF_DAY)]:
        stamp = half.removeprefix(TIME_OF_DAY).strip()
        cells[stamp] = list(
            map(
                partial(_stamp, stamp == "stop" and found.positions[stamp] == found.positions["start"]),
                cells[stamp],
                cells.pop(half),
            )
        )
        headers[stamp] += f" and {headers.pop(half)}"  # either may name the zone
    if "mw" in found.positions and (unit := stated_unit(units[found.positions["mw"]])) not in (
        None,
        stated_unit(headers["mw"]),
    ):
        if stated_unit(headers["mw"]):
            raise InputError(Problem(name, f"the row under the header says {unit}", found.row, headers["mw"]))
        headers["mw"] += f" ({unit})"
    table = Table(name, numbers, cells, headers, options, found.sheet.delimiter)
    _supply(table, "resource", options.resource)
    _supply(table, "series", options.series)
    table.ignored = found.unused
    table.value_headers = [found.cells[at] for at in places]
    if found.spread_over == "resource":
        table.notice(f"took these headers for resources: {', '.join(map(quoted, list(found.spread.values())[:60]))}")
    if hours.HOUR in cells:
        hours.place(table, HOURLY[schema.name])
    if found.unused and not options.column:
        table.notice(
            f"ignored the unknown column{'s' * (len(found.unused) > 1)} {', '.join(map(quoted, found.unused))}"
        )
    if skipped:
        table.notice(f"skipped comments or totals in row{'s' * (len(skipped) > 1)} {', '.join(map(str, skipped[:10]))}")
    return table


def _stamp(shares_date: bool, day: str, time: str) -> str:
    """A stop that shares its start's date is blank when its time is."""
    if _DATED.match(time) or not (time or (day and not shares_date)):
        return time
    # A blank time is marked, so that it is refused and not read as midnight.
    return f"{day.removesuffix('T00:00:00')} {time or '(no time)'}"


def _ends(header: str) -> bool:
    return bool({"he", "ending", "end"} & set(words(header)))


def _is_clock_time(header: str, cells: list[str]) -> bool:
    """Under a plain "Hour", 13:00 is a time of day. Under "Hour ending", it takes a 13:15."""
    return any(":" in cell and not (_ends(header) and hours.is_label(cell)) for cell in set(cells))


def _is_remark(row: list[str], found: Header) -> bool:
    """A comment or a totals row. One that has a time or a kind is data, whatever it starts with."""
    first = row[0] or next(filter(None, row))
    if not (first.startswith("#") or _TOTALS.fullmatch(first)):
        return False
    if found.positions.get("customer") == row.index(first) and _TOTALS.fullmatch(first):
        return True  # or it would become a customer, and take a share
    anchor = next(found.positions[column] for column in ("start", "time", "kind") if column in found.positions)
    return anchor >= len(row) or row[anchor] in ("", first)


def _supply(table: Table, column: str, value: str | None) -> None:
    """Fill a column from its option. An option never overrules the file."""
    if value:
        for index, text in enumerate(table.text(column)):
            if text not in ("", value):
                table.refuse(index, column, f"{quoted(text)} is not the {quoted(value)} that --{column} gives")
                table.check()
        table.cells[column] = [value] * len(table)
