"""Finds a table's header row, and which of its headers is which column."""

from dataclasses import dataclass, field

from portal.files import limits, schema
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.sheets import Sheet

# Stands for a time-of-day column that goes with a column of dates.
TIME_OF_DAY = "time of day"


@dataclass(slots=True)
class Header:
    sheet: Sheet
    row: int
    cells: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    @property
    def unused(self) -> list[str]:
        return [cell for index, cell in enumerate(self.cells) if cell and index not in self.positions.values()]

    def refuse(self, column: str, cause: str) -> None:
        self.problems.append(Problem(self.sheet.name, cause, self.row, column))


def find(sheets: list[Sheet], table: Schema, options: Options) -> Header:
    """The first row that names every required column. Failing that, the nearest miss says what it lacks."""
    tried = [
        _match(Header(sheet, row, [" ".join(cell.split()) for cell in cells]), table, options)
        for sheet in sheets
        for row, cells in sheet.head
        if any(cell.strip() for cell in cells)
    ]
    if not tried:
        raise InputError(Problem(sheets[0].name, f"it is empty. Its header should be {', '.join(table.required)}", 1))
    whole = [header for header in tried if not header.problems]
    if not whole:
        raise InputError(*max(tried, key=lambda header: len(header.positions)).problems)
    worksheets = list(dict.fromkeys(header.sheet.name for header in whole))
    if len(worksheets) > 1:
        cause = f"{worksheets[1]} holds a {table.name} table too. Put the rows on one sheet, or load one at a time"
        raise InputError(Problem(worksheets[0], cause, whole[0].row))
    return whole[0]


def _match(header: Header, table: Schema, options: Options) -> Header:
    if any(header.cells[limits.COLUMNS :]):
        header.refuse(str(limits.COLUMNS + 1), f"a table may have at most {limits.COLUMNS:,} columns")
        return header
    for column in table.columns:
        found = schema.candidates(header.cells, column)
        if column == table.value and options.column:
            continue
        if column == "time" or (column == "start" and table.value):
            first_words = [(schema.words(cell) or [""])[0] for cell in header.cells]
            near = {*found, *schema.candidates(header.cells, "date")}
            if sorted(first_words[index] for index in near) == ["date", "time"]:
                day, header.positions[TIME_OF_DAY] = sorted(near, key=lambda index: first_words[index])
                found = [day]
        if len(found) > 1:
            header.refuse(column, f"more than one header could be this column: {_listed(header, found)}")
        if found:
            header.positions[column] = found[0]
    if table.value and table.value not in header.positions:
        _pick_values(header, table, table.value, options)
    given = {"resource": options.resource, "series": options.series}
    for column in table.required:
        if column not in header.positions and column != table.value and not given.get(column):
            hint = f". Add it, or give --{column}" if options.table and column in given else ""
            header.refuse(column, f"this column is missing{hint}. The headers are {_listed(header)}")
    return header


def _pick_values(header: Header, table: Schema, column: str, options: Options) -> None:
    free = [index for index, cell in enumerate(header.cells) if cell and index not in header.positions.values()]
    if options.column:
        wanted = " ".join(options.column.split()).casefold()
        fits = [index for index in free if header.cells[index].casefold() == wanted]
        fits = fits or [index for index in free if wanted in header.cells[index].casefold()]
        cause = f"--column {quoted(options.column)} fits {'more than one header' if fits else 'no header'}"
    else:
        fits = [index for index in free if table.value == "mw" and schema.stated_unit(header.cells[index])]
        fits = free if options.table and len(fits) != 1 else fits
        cause = "this column is missing"
    if len(fits) == 1:
        header.positions[column] = fits[0]
    elif options.table and free:
        header.refuse(column, f"{cause}. Give --column for one of {_listed(header, fits or free)}")
    else:
        header.refuse(column, f"{cause}. The headers are {_listed(header)}")


def _listed(header: Header, positions: list[int] | None = None) -> str:
    cells = [header.cells[index] for index in positions] if positions else [cell for cell in header.cells if cell]
    return ", ".join(f'"{cell[:100]}"' for cell in cells[:30])
