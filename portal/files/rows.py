"""Gathers the rows of a file, or of a JSON post, into a Table."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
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
from portal.files.errors import MOST_PROBLEMS, InputError, Problem, asking, not_plain, plural, quoted
from portal.files.header import HOURLY, Header
from portal.files.options import Options
from portal.files.schema import Schema, stated_unit, stated_zone, words
from portal.files.source import Source
from portal.files.table import Table

Member = archives.Member
_SUMS = r"(grand |sub-?)?(totals?|sum)|average|avg|mean|min(imum)?|max(imum)?|count"
_TOTALS = re.compile(rf"({_SUMS})\W*", re.IGNORECASE)
_LABELLED = re.compile(rf"#.*|({_SUMS})\b.*|.* ({_SUMS})\W*", re.IGNORECASE)  # such as "RIDGE Total"
_UNIT = re.compile(
    r"[(\[]?(|-|[mk]wh?|s|sec|seconds|(\$|usd)(/[mk]wh)?|utc|gmt|p?pt|[pem]st|pdt|[mdyhs/: -]{5,})[)\]]?", re.IGNORECASE
)
_CLOSING = re.compile(
    r"\W*(end\W*$|end of\b|page \d|(report )?(generated|printed|exported|created|run) (by|on|at)\b|[a-z ]+:$)",
    re.IGNORECASE,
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
    count, most = 0, limits.HELD_ROWS if _is_bounded(schema) else limits.ROWS
    for name, data in archives.unpacked(map(_within_limit, files) if _is_bounded(schema) else files):
        published = publishers.views(name, data, options)
        views, first = [each.sheet for each in published], published[0]
        settled = first.options
        if settled.node and settled.table:  # a layout that has nodes uses the option up
            raise InputError(Problem(name, "--node applies only to CAISO's and IESO's price reports"))
        headers = header.find(views, schema, settled, plants)
        used = {found.sheet.name for found in headers}
        left = [view.name for view in views if view.name not in used and any(any(cells) for _, cells in view.head)]
        why = f"it has no {schema.name} header" + (f" for {options.resource}" if options.resource else "")
        for found in headers:
            expected = ((found.sheet.lines or 0) - found.row - limits.TITLE_ROWS) * max(len(found.spread), 1)
            if _is_bounded(schema) and not found.filters and count + expected > limits.HELD_ROWS:
                raise not_plain(name)
            part = gather(found, found.sheet.rows_after(found.row), schema, settled, most - count)
            part.notices += [str(Problem(each, f"not read, as {why}")) for each in left if found is headers[-1]]
            part.notices += [str(Problem(name, each)) for each in first.notices if found is headers[0]]
            part.edition, part.also = first.edition, first.also
            count += len(part)
            yield part


def _is_bounded(schema: Schema) -> bool:
    """Say whether the table has a lower limit here, because a large one can be saved plain and read in chunks."""
    return schema.name == "meter" and limits.HELD_ROWS < limits.ROWS


def _within_limit(file: Member) -> Member:
    if isinstance(file[1], Source) and file[1].size > limits.HELD_BYTES:
        raise not_plain(file[0])
    return file


def differs(table: Table, other: str) -> InputError:
    cause = f"its columns, units, zone or delimiter differ from those of {other}"
    return InputError(Problem(table.file, f"{cause}. Read one at a time: --sheet picks a worksheet"))


def _joined(parts: list[Table]) -> Table:
    parts = _without_superseded(parts)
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


def _without_superseded(parts: list[Table]) -> list[Table]:
    """Drop each price that a later issue of the same report gives again."""
    kept: dict[Table, Table] = {}
    priced: dict[str, set[str]] = defaultdict(set)
    for part in sorted((part for part in parts if part.edition), key=lambda part: part.edition, reverse=True):
        starts, later = part.cells["start"], priced[part.edition[0]]
        if not later.isdisjoint(starts):
            part.notice("a later version of this report gives some of its prices again, and that one stands")
            kept[part] = part.take([index for index, start in enumerate(starts) if start not in later])
        later.update(filter(None, starts))  # a row with no price has no start
    return [kept.get(part, part) for part in parts]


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
    data = body.rows(progress.through(rows, "Reading", found.sheet.lines))
    for number, row in _picked(found, data) if found.filters else data:
        if len(numbers) > most:
            raise not_plain(found.sheet.name) if _is_bounded(schema) else _too_long(found, number)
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
    asides.apply(table, found, schema, body.units, body.remarks)
    supply(table, "resource", options.resource or found.resource)
    supply(table, "series", options.series)
    supply(table, "tag_id", options.tag)
    if found.resource:
        table.notice(f"took it for the resource {quoted(found.resource)}, by its name")
    if hours.HOUR in cells:
        hours.place(table, HOURLY[schema.name])
    if (ignored := table.ignored) and not options.column:
        table.notice(f"ignored the unknown {plural('column', len(ignored))} {', '.join(map(quoted, ignored))}")
    if skipped := body.skipped:
        table.notice(f"skipped comments or totals in {plural('row', len(skipped))} {', '.join(map(str, skipped[:10]))}")
    return table


def _picked(found: Header, rows: Iterable[sheets.Row]) -> Iterator[sheets.Row]:
    """Yield the rows that --where asks for. If there are rows and it picks none, say what they hold."""
    filters, is_picked, comparable = found.filters, False, lru_cache(4096)(header.comparable)
    others: dict[int, dict[str, None]] = defaultdict(dict)
    for number, row in rows:
        unlike = next((at for at, wanted in filters.items() if comparable(unwrapped(row[at])) not in wanted), None)
        if unlike is None:
            is_picked = True
            yield number, row
        elif len(others[unlike]) < 30:
            others[unlike][row[unlike]] = None
    if others and not is_picked:
        at = [at for at in filters if at in others][-1]  # the rows that came nearest
        name, cause = found.cells[at], f"no row has {' or '.join(map(quoted, sorted(filters[at])))}"
        raise asking(found.sheet.name, cause, "where", [f"{name}={text}" for text in others[at] if text], name)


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
        self.remarks: list[str] = []  # the first comments and the footer, which may name a unit or a zone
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
            if not begun and len(row) == width and self._is_units(row):
                self.units = row
            elif self._is_remark(row):
                if len(self.skipped) < 10:
                    self.skipped.append(number)
                    self.remarks += [" ".join(row)] if row[0].startswith("#") else []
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
        self.remarks += [" ".join(row) for _, row in notes]
        self.has_footer = bool(notes)

    def _is_units(self, row: list[str]) -> bool:
        if all(_UNIT.fullmatch(cell) for cell in row):
            return True
        # A logger's other columns have units of their own, such as m/s.
        is_timeless = not any(char.isdigit() for char in row[self.anchor]) and not any(
            cell[:1].isdigit() for cell in row
        )
        return is_timeless and any(cell and _UNIT.fullmatch(cell) and stated_unit(cell) for cell in row)

    def _is_remark(self, row: list[str]) -> bool:
        """Say whether a row is a comment or a total. One with a time or a kind is data, whatever it starts with."""
        first = row[0] or next(filter(None, row))
        if self.found.positions.get("customer") == row.index(first) and _TOTALS.fullmatch(first):
            return True  # or it would become a customer, and take a share
        return row[self.anchor] in ("", first) and bool(_LABELLED.fullmatch(first))

    def _is_prose(self, row: list[str]) -> bool:
        """Say whether a row is only words, such as "End of report". A row that was cut short has a name or a time."""
        first, *rest = filter(None, row)
        if rest:
            is_timed = row[self.anchor][:1].isdigit() and len(rest) > 1
            return not is_timed and bool(_CLOSING.match(first))
        is_words = len(re.findall(r"[^\W\d_]{2,}", first)) > 1 and (" " in first or ":" in first)
        return is_words or bool(_CLOSING.match(first))


def _too_long(found: Header, number: int) -> InputError:
    return InputError(Problem(found.sheet.name, f"a table may have at most {limits.ROWS:,} rows", number))


def supply(table: Table, column: str, value: str | None) -> None:
    """Fill a column from its option. An option never overrules the file."""
    if value:
        for index, text in enumerate(table.text(column)):
            if text not in ("", value):
                cause = f"{quoted(text)} is not the {quoted(value)} that --{column.removesuffix('_id')} gives"
                name = table.headers[column]
                if column == "resource" and not table.value_headers:
                    cause += ". To read only some rows as that resource, give --where"
                table.refuse(index, column, cause, [f"{name}={value}", f"{name}={text}"])
                table.check()
        table.cells[column] = [value] * len(table)
