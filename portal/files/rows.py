"""Gathers the rows of a file, or of a JSON post, into a Table."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from itertools import chain, islice

from portal.files import (
    archives,
    asides,
    formulas,
    header,
    hours,
    limits,
    progress,
    publishers,
    sheets,
    stamps,
    wide,
)
from portal.files.errors import MOST_PROBLEMS, InputError, Problem, plural, quoted
from portal.files.header import HOURLY, Header
from portal.files.options import Options
from portal.files.publishers import ieso
from portal.files.schema import Schema, stated_unit, stated_zone, words
from portal.files.table import Table

Member = archives.Member
_SUMS = r"(grand |sub-?)?(totals?|sum)|average|avg|mean|min(imum)?|max(imum)?|count"
_TOTALS = re.compile(rf"({_SUMS})\W*", re.IGNORECASE)
_LABELLED = re.compile(rf"#.*|({_SUMS})\b.*|.* ({_SUMS})\W*", re.IGNORECASE)  # such as "RIDGE Total"
_UNIT = re.compile(
    r"[(\[]?(|-|[mk]wh?|s|sec|seconds|(\$|usd)(/[mk]wh)?|utc|gmt|p?pt|[pem]st|pdt|[mdyhs/: -]{5,})[)\]]?", re.IGNORECASE
)
PADDING = " \t\r\n\u00a0\u200b\ufeff\x1a\0"


def by_layout(files: Iterable[Member], schema: Schema, options: Options, plants: Collection[str] | None) -> list[Table]:
    """Gather one table from every file and worksheet. A time series gives one for each layout among its parts.

    `plants` are the names that may head a column of values, or name a sheet. With None, any may.
    """
    parts = list(_parts(files, schema, options, plants))
    if not schema.value:
        return [_joined(parts)]
    groups: list[list[Table]] = []
    for part in parts:
        if group := next((each for each in groups if _layout(each[0]) == _layout(part)), None):
            group.append(part)
        else:
            groups.append([part])
    return list(map(_joined, groups))


def _parts(
    files: Iterable[Member], schema: Schema, options: Options, plants: Collection[str] | None
) -> Iterator[Table]:
    count = 0
    for name, data in archives.unpacked(files):
        settled = options
        if schema.name == "prices" and ieso.is_xml(data):
            views, settled = ieso.sheets(name, data, options)
        else:
            views = sheets.sheets(name, data, options.sheet)
            if schema.name == "prices":
                views, settled = publishers.recognise(views, options)
        headers = header.find(views, schema, settled, plants)
        used = {found.sheet.name for found in headers}
        left = [view.name for view in views if view.name not in used and any(any(cells) for _, cells in view.head)]
        why = f"it has no {schema.name} header" + (f" for {options.resource}" if options.resource else "")
        for found in headers:
            part = gather(found, found.sheet.rows_after(found.row), schema, settled, limits.ROWS - count)
            part.notices += [str(Problem(each, f"not read, as {why}")) for each in left if found is headers[-1]]
            count += len(part)
            yield part


def differs(table: Table, other: str) -> InputError:
    cause = f"its columns, units, zone or delimiter differ from those of {other}"
    return InputError(Problem(table.file, f"{cause}. Read one at a time: --sheet picks a worksheet"))


def _joined(parts: list[Table]) -> Table:
    table, *rest = [part for part in parts if len(part)] or parts[:1]
    table.notices = [notice for part in parts for notice in part.notices]
    for part in rest:
        if _layout(part) != _layout(table):
            raise differs(part, table.file)
        table.parts.append((len(table), part.file))
        assert isinstance(table.row_numbers, array)
        table.row_numbers.extend(part.row_numbers)
        table.value_headers += part.value_headers
        for column, cells in table.cells.items():
            cells += part.cells[column]
    if rest:
        names = ", ".join(part.file for part in rest[:10])
        table.notice(f"read it together with {names}{' and more' if len(rest) > 10 else ''}")
    return table


def _layout(table: Table) -> object:
    stated = {column: (stated_unit(text), stated_zone(text)) for column, text in table.headers.items()}
    # Two lone columns of values with different names may be two different things.
    values = [
        words(table.headers[name]) for name in ("mw", "price") if name in table.headers and not table.options.column
    ]
    return table.cells.keys(), stated, values, table.delimiter, table.options, bool(table.value_headers)


def from_records(name: str, records: object, schema: Schema, options: Options) -> Table:
    """Gather a table from a JSON list of objects, with its numbers parsed as Decimal. Rows count from 1."""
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
    return gather(found, enumerate(rows, 1), schema, options, limits.ROWS)


def gather(found: Header, rows: Iterable[sheets.Row], schema: Schema, options: Options, most: int) -> Table:
    cells: dict[str, list[str]] = {column: [] for column in found.positions}
    wanted = [(position, cells[column].append) for column, position in found.positions.items()]
    seen: dict[str, str] = {}  # one copy of each distinct text, or a big file would not fit in memory
    numbers, body, spread = array("l"), Body(found), wide.Spread(found, seen)
    for number, row in body.rows(progress.through(rows, "Reading", found.sheet.lines)):
        if len(numbers) > most:
            raise _too_long(found, number)
        for _ in range(spread.take(row) if found.spread else 1):
            numbers.append(number)
            for position, append in wanted:
                append(seen.setdefault(row[position], row[position]))

    _refuse_uncalculated(found, chain(found.cells, seen))
    if plain := {text: inner for text in seen if (inner := unwrapped(text)) != text}:
        for texts in (*cells.values(), spread.values):
            texts[:] = [plain.get(text, text) for text in texts]
    headers = {column: found.cells[position] for column, position in found.positions.items()}
    table = Table(found.sheet.name, numbers, cells, headers, options, found.sheet.delimiter)
    table.ignored = found.unused
    if found.spread:
        spread.fill(table, HOURLY[schema.name], body.units)
    if schema.value:
        stamps.drop_false_stop(table)
    stamps.join(table, found)
    asides.apply(table, found, schema, body.units)
    supply(table, "resource", options.resource or found.resource)
    supply(table, "series", options.series)
    if found.resource:
        table.notice(f"took it for the resource {quoted(found.resource)}, by its name")
    if hours.HOUR in cells:
        hours.place(table, HOURLY[schema.name])
    if (ignored := table.ignored) and not options.column:
        table.notice(f"ignored the unknown {plural('column', len(ignored))} {', '.join(map(quoted, ignored))}")
    if skipped := body.skipped:
        table.notice(f"skipped comments or totals in {plural('row', len(skipped))} {', '.join(map(str, skipped[:10]))}")
    return table


def _refuse_uncalculated(found: Header, texts: Iterable[str]) -> None:
    """Refuse a formula with no saved result. One in a total or an unknown column is not read, and does no harm."""
    sheet = f" of the sheet {quoted(found.sheet.title)}" if found.sheet.title else ""
    cause = "holds a formula with no saved result. Open the workbook in a spreadsheet, recalculate it and save it"
    places = filter(None, (formulas.marked(text) for text in texts if text[:1] == "="))
    if first := list(islice(places, MOST_PROBLEMS)):
        raise InputError(*(Problem(found.sheet.name, f"cell {at}{row}{sheet} {cause}", row) for at, row in first))


def unwrapped(text: str) -> str:
    """Return the text inside ="007", which is how an export keeps a spreadsheet from dropping zeros."""
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


class Body:
    """The rows under a header that hold data, each as wide as the header."""

    def __init__(self, found: Header) -> None:
        self.found, self.width = found, len(found.cells)
        self.may_have_footer = bool(found.sheet.lines or found.sheet.title)  # JSON has none
        self.units = [""] * self.width  # from a row of units under the header
        self.skipped: list[int] = []
        self.has_footer = False
        anchors = "start", "time", "kind", hours.HOUR, "month"
        self.anchor = next(found.positions[name] for name in anchors if name in found.positions)

    def rows(self, raw: Iterable[sheets.Row], *, begun: bool = False) -> Iterator[sheets.Row]:
        """Yield the rows of data. `begun` says that there was data before these."""
        found, width = self.found, self.width
        notes: list[sheets.Row] = []  # a footer, unless more data follows
        for number, row in raw:
            if number > limits.ROWS + found.row:
                raise _too_long(found, number)
            row = [cell.strip(PADDING) for cell in row]
            if not any(row) or row == found.cells or (row[0][:3] in ("---", "===") and not "".join(row).strip("-=+ ")):
                continue
            row += [""] * (width - len(row))
            if not begun and len(row) == width and all(_UNIT.fullmatch(cell) for cell in row):
                self.units = row
            elif self._is_remark(row):
                if len(self.skipped) < 10:
                    self.skipped.append(number)
            elif begun and self.may_have_footer and len(notes) < limits.TITLE_ROWS and self._is_prose(row):
                notes.append((number, row))
            elif any(row[width:]):
                extra = next(index for index in range(width, len(row)) if row[index])
                cause = f"{quoted(row[extra])} lies beyond the last header. Is a comma inside a value not quoted?"
                raise InputError(Problem(found.sheet.name, cause, number, str(extra + 1)))
            else:
                begun = True
                if notes:
                    yield from notes
                    notes = []
                yield number, row
        self.skipped += [number for number, _ in notes]
        self.has_footer = bool(notes)

    def _is_remark(self, row: list[str]) -> bool:
        """Say whether a row is a comment or a total. One with a time or a kind is data, whatever it starts with."""
        first = row[0] or next(filter(None, row))
        if self.found.positions.get("customer") == row.index(first) and _TOTALS.fullmatch(first):
            return True  # or it would become a customer, and take a share
        return row[self.anchor] in ("", first) and bool(_LABELLED.fullmatch(first))

    def _is_prose(self, row: list[str]) -> bool:
        """Say whether a row is only words, such as "End of report". A row that was cut short has a name or a time."""
        return not any(row[1:]) and len(re.findall(r"[^\W\d_]{2,}", row[0])) > 1 and (" " in row[0] or ":" in row[0])


def _too_long(found: Header, number: int) -> InputError:
    return InputError(Problem(found.sheet.name, f"a table may have at most {limits.ROWS:,} rows", number))


def supply(table: Table, column: str, value: str | None) -> None:
    """Fill a column from its option. An option never overrules the file."""
    if value:
        for index, text in enumerate(table.text(column)):
            if text not in ("", value):
                table.refuse(index, column, f"{quoted(text)} is not the {quoted(value)} that --{column} gives")
                table.check()
        table.cells[column] = [value] * len(table)
