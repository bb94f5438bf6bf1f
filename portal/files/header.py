"""Finds a table's header row, and which of its headers is which column."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from portal.files import hours, limits, schema
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.sheets import Sheet

# Stands for a time-of-day column that goes with a column of dates.
TIME_OF_DAY = "time of day"
# The tables whose rows may give a date and a numbered hour, each with its column of values.
HOURLY = {"meter": "mw", "targets": "mw", "prices": "price", "demand": "mwh", "tags": "mw"}
_FEWEST_HOURS = 12  # for a row of numbers to be taken for headers
_UNIT_AFTER = re.compile(r"[\s_,]+[(\[]?[mk]wh?[)\]]?$", re.IGNORECASE)
_MEASURE = re.compile(r"total|energy|power|gen(eration)?|load|forecast|actual|value|quality|status|speed|net|avg|sum")


@dataclass(slots=True)
class Header:
    sheet: Sheet
    row: int
    cells: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # Where a row holds several values: the column that their headers stand for, and what each header gives it.
    spread_over: str = ""
    spread: dict[int, str] = field(default_factory=dict)
    ends: bool = False  # its times mark the ends of spans

    @property
    def unused(self) -> list[str]:
        return [self.cells[index] for index in self.free]

    @property
    def free(self) -> list[int]:
        used = {*self.positions.values(), *self.spread}
        return [index for index, cell in enumerate(self.cells) if cell and index not in used]

    def refuse(self, column: str, cause: str) -> None:
        self.problems.append(Problem(self.sheet.name, cause, self.row, column))


def find(sheets: list[Sheet], table: Schema, options: Options, plants: Collection[str] | None = ()) -> list[Header]:
    """On each sheet, the first row that names every required column. With none, the nearest miss says what it lacks.

    `plants` are the names that may head a column of values. With None, any may.
    """
    tried: list[Header] = []
    whole: dict[str, Header] = {}
    for sheet in sheets:
        for row, cells in sheet.head:
            if sheet.name not in whole and any(cell.strip() for cell in cells):
                tried.append(_match(Header(sheet, row, [" ".join(c.split()) for c in cells]), table, options, plants))
                if not tried[-1].problems:
                    whole[sheet.name] = tried[-1]
    if not tried:
        raise InputError(Problem(sheets[0].name, f"it is empty. Its header should be {', '.join(table.required)}", 1))
    if not whole:
        raise InputError(*max(tried, key=lambda header: len(header.positions)).problems)
    return list(whole.values())


def _match(header: Header, table: Schema, options: Options, plants: Collection[str] | None) -> Header:
    if any(header.cells[limits.COLUMNS :]):
        header.refuse(str(limits.COLUMNS + 1), f"a table may have at most {limits.COLUMNS:,} columns")
        return header
    for column, name in options.mapping or ():
        fits = [
            index for index, cell in enumerate(header.cells) if cell.casefold() == " ".join(name.split()).casefold()
        ]
        if column not in table.columns:
            header.refuse(column, f"the {table.name} table has no such column. It has {', '.join(table.columns)}")
        elif len(fits) != 1:
            header.refuse(column, f"{quoted(name)} is not exactly one of the headers {_listed(header)}")
        else:
            header.positions[column] = fits[0]
    if table.name in HOURLY and "start" not in header.positions:
        _find_hours(header, HOURLY[table.name])
    mapped = {header.positions.get(column) for column, _ in options.mapping or ()}
    for column in table.columns:
        found = [index for index in schema.candidates(header.cells, column) if index not in mapped]
        if column in header.positions or (column == table.value and options.column):
            continue
        if column in ("start", "stop", "time") or column.endswith("_at"):
            found = _time(header, table, column, found)
        if len(found) > 1:
            header.refuse(column, f"more than one header could be this column: {_listed(header, found)}")
        if found:
            header.positions[column] = found[0]
    if table.value == "mw" and not ({"mw", "resource"} & header.positions.keys() or options.resource or options.column):
        _find_plants(header, plants)
    if table.value and table.value not in header.positions and not header.spread:
        _pick_values(header, table, table.value, options)
    given = {"resource": options.resource, "series": options.series}
    implied = {table.value, header.spread_over, HOURLY[table.name] if header.spread else None}
    implied |= {"stop"} if hours.HOUR in (*header.positions, header.spread_over) else set()
    for column in table.required:
        if column not in header.positions and column not in implied and not given.get(column):
            hint = f". Add it, or give --{column}" if options.table and column in given else ""
            header.refuse(column, f"this column is missing{hint}. The headers are {_listed(header)}")
    return header


def _time(header: Header, table: Schema, column: str, found: list[int]) -> list[int]:
    """The candidates for a column of times. Where its date is apart, that is the one, and the other half is noted."""
    days = schema.candidates(header.cells, "day")
    others = [index for index in found if index not in days]
    if column == "start" and table.value and not others and (ends := schema.candidates(header.cells, "ending")):
        header.ends, others = True, ends
    pair = schema.halves(header.cells, column)
    if not pair and len(days) == len(others) == 1 and not column.endswith("_at"):
        pair = days[0], others[0]
    if pair:
        header.positions[f"{TIME_OF_DAY} {column}"] = pair[1]
        return [pair[0]]
    return (others if header.ends else found or days) if column in ("start", "time") else found


def _find_hours(header: Header, value: str) -> None:
    """A date, with either a column of hours or a column for each hour."""
    days, numbered = schema.candidates(header.cells, "day"), schema.candidates(header.cells, hours.HOUR)
    # A column that gives the time itself is surer than an hour's number beside it.
    if len(days) != 1 or {*schema.candidates(header.cells, "start")} - {*days}:
        return
    across = {index: cell for index, cell in enumerate(header.cells) if hours.is_label(cell)}
    if len(numbered) == 1:
        header.positions |= {"start": days[0], hours.HOUR: numbered[0]}
        if intervals := schema.candidates(header.cells, hours.INTERVAL):
            header.positions[hours.INTERVAL] = intervals[0]
    elif len(across) >= _FEWEST_HOURS and not schema.candidates(header.cells, value):
        header.positions["start"], header.spread_over, header.spread = days[0], hours.HOUR, across


def _find_plants(header: Header, plants: Collection[str] | None) -> None:
    """A column for each plant. One known name is enough, so that a misspelt neighbour is refused and not dropped."""
    if header.spread or "start" not in header.positions:
        return
    names = {index: _UNIT_AFTER.sub("", header.cells[index]) for index in header.free}
    names = {index: header.cells[index] if header.cells[index] in (plants or ()) else n for index, n in names.items()}
    likely = {
        index: name
        for index, name in names.items()
        if name in (plants or ()) or not any(map(_MEASURE.fullmatch, schema.words(name)))
    }
    extras = {schema.squashed(name) for index, name in names.items() if index not in likely} - {"total", "sum"}
    if (len(likely) > 1 and not extras) if plants is None else any(name in plants for name in likely.values()):
        header.spread_over, header.spread = "resource", likely
        if len({schema.stated_unit(header.cells[index]) or "MW" for index in likely}) > 1:
            header.refuse("mw", "the plants' columns have different units. Give --resource and --column for each")


def _pick_values(header: Header, table: Schema, column: str, options: Options) -> None:
    free = header.free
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
