"""Gathers the rows of a file, or of a JSON post, into a Table."""

import re
from array import array
from collections.abc import Iterable
from decimal import Decimal

from portal.files import header, limits, sheets
from portal.files.errors import InputError, Problem, quoted
from portal.files.header import TIME_OF_DAY, Header
from portal.files.options import Options
from portal.files.schema import Schema, stated_unit
from portal.files.table import Table

_TOTALS = re.compile(r"(grand |sub)?(totals?|sum)\W*", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(|-|[mk]wh?|s|sec|seconds|(\$|usd)(/mwh)?)[)\]]?", re.IGNORECASE)
_PADDING = " \t\r\n\u00a0\u200b\ufeff\x1a\0"


def from_file(name: str, data: bytes, schema: Schema, options: Options) -> Table:
    found = header.find(sheets.sheets(name, data), schema, options)
    return _gather(found, found.sheet.rows_after(found.row), options)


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
    found = header.find([sheets.Sheet(name, ",", [(1, keys)], lambda _: iter(()))], schema, options)
    rows = ([str("" if record.get(key) is None else record[key]) for key in keys] for record in records)
    return _gather(found, enumerate(rows, 1), options)


def _gather(found: Header, rows: Iterable[sheets.Row], options: Options) -> Table:
    name, width = found.sheet.name, len(found.cells)
    cells: dict[str, list[str]] = {column: [] for column in found.positions}
    wanted = [(position, cells[column].append) for column, position in found.positions.items()]
    numbers, skipped = array("l"), []
    units = [""] * width  # from a row of units under the header
    seen: dict[str, str] = {}  # one copy of each distinct text, or a big file would not fit in memory
    for number, row in rows:
        if number > limits.ROWS + found.row:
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
        numbers.append(number)
        for position, append in wanted:
            append(seen.setdefault(row[position], row[position]))

    headers = {column: found.cells[position] for column, position in found.positions.items()}
    if TIME_OF_DAY in cells:
        stamp = "start" if "start" in cells else "time"
        pairs = zip(cells[stamp], cells.pop(TIME_OF_DAY), strict=True)
        # A blank time is marked, so that it is refused and not read as midnight.
        cells[stamp] = [f"{day.removesuffix('T00:00:00')} {time or '(no time)'}" for day, time in pairs]
        headers[stamp] += f" and {headers.pop(TIME_OF_DAY)}"  # either may name the zone
    if "mw" in headers and (unit := stated_unit(units[found.positions["mw"]])) not in (
        None,
        stated_unit(headers["mw"]),
    ):
        if stated_unit(headers["mw"]):
            raise InputError(Problem(name, f"the row under the header says {unit}", found.row, headers["mw"]))
        headers["mw"] += f" ({unit})"
    table = Table(name, numbers, cells, headers, options, found.sheet.delimiter)
    _supply(table, "resource", options.resource)
    _supply(table, "series", options.series)
    if found.unused and not options.column:
        table.notice(
            f"ignored the unknown column{'s' * (len(found.unused) > 1)} {', '.join(map(quoted, found.unused))}"
        )
    if skipped:
        table.notice(f"skipped comments or totals in row{'s' * (len(skipped) > 1)} {', '.join(map(str, skipped[:10]))}")
    return table


def _is_remark(row: list[str], found: Header) -> bool:
    """A comment or a totals row. One that has a time or a kind is data, whatever it starts with."""
    first = row[0] or next(filter(None, row))
    if not (first.startswith("#") or _TOTALS.fullmatch(first)):
        return False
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
