"""Finds a table's header row, and which of its headers is which column."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from portal.files import hours, limits, numbers, quality, roles, schema, times
from portal.files.doubts import Doubt, doubt_about
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.sheets import Sheet

# Stands for a time-of-day column that goes with a column of dates.
TIME_OF_DAY = "time of day"
# Columns that are no table's own, and say how to read its others.
UNIT, QUALITY, ZONE, MINUTE = "unit", "quality", "zone", "minute"
LENGTH = "length"  # in minutes
# A label tells one series from another, and a doubt is asked about. These and QUALITY may have a number after them.
LABEL, DOUBT = "label", "doubt"
ANY = "*"  # for --where: every row, whatever that column says
_CLOCK = re.compile(r"\d\d?:[0-5]\d(:00)?( ?[ap]m)?", re.IGNORECASE)
# The tables whose rows may give a date and a numbered hour, each with its column of values.
HOURLY = {"meter": "mw", "targets": "mw", "prices": "price", "demand": "mwh", "tags": "mw"}
_VALUES = ("value", "usage")
_FEWEST_HOURS = 12  # for a row of numbers to be taken for headers
_UNIT_AFTER = re.compile(r"[\s_,]+[(\[]?[mk]wh?[)\]]?$", re.IGNORECASE)
_MEASURE = re.compile(r"total|energy|power|gen(eration)?|load|forecast|actual|value|quality|status|speed|net|avg|sum")
_NO_PLANT = re.compile(
    r"(sheet|tabelle|feuil|data|part|page|export|week|q|h|meter|readings|summary|totals?|notes|all|old|new|copy|of"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?|to|)\d*"
)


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
    resource: str = ""  # the plant that its sheet or file is named after
    where: dict[int, set[str]] = field(default_factory=dict)  # the `comparable` values that --where asks of a position
    aside: set[int] = field(default_factory=set)  # positions that hold no values, but may say something of them
    spread_quality: dict[int, int] = field(default_factory=dict)  # where each spread column has its own
    doubts: dict[int, Doubt] = field(default_factory=dict)  # by position
    quality_of: dict[int, str] = field(default_factory=dict)  # the column that each is for, in a table of several

    @property
    def unused(self) -> list[str]:
        used = {*self.positions.values(), *self.spread, *self.where, *self.spread_quality.values()}
        return [cell for index, cell in enumerate(self.cells) if cell and index not in used]

    @property
    def free(self) -> list[int]:
        used = {*self.positions.values(), *self.spread, *self.where, *self.aside}
        return [index for index, cell in enumerate(self.cells) if cell and index not in used]

    @property
    def filters(self) -> dict[int, set[str]]:
        """Return what --where asks of a row. Of a quality, it only says what is good, and leaves the row its time."""
        qualities = {index for column, index in self.positions.items() if column.startswith(QUALITY)}
        return {index: wanted for index, wanted in self.where.items() if ANY not in wanted and index not in qualities}

    def sample(self, index: int) -> set[str]:
        """Return the texts in a column's first rows."""
        under = (cells for number, cells in self.sheet.head if number > self.row and len(cells) > index)
        return {cells[index].strip() for cells in under} - {""}

    def refuse(self, column: str, cause: str, answers: Iterable[int] = ()) -> None:
        """Note a problem. `answers` are the positions of the headers that the user may choose among."""
        likely = tuple(self.cells[index][:200] for index in answers)[:30]
        self.problems.append(Problem(self.sheet.name, cause, self.row, column, likely))


def comparable(text: str) -> str:
    return numbers.as_code(" ".join(text.split()).casefold())


def find(sheets: list[Sheet], table: Schema, options: Options, plants: Collection[str] | None = ()) -> list[Header]:
    """Find each sheet's first row that names every required column. With none, say what the nearest miss lacks.

    `plants` are the names that may head a column of values. With None, any may.
    """
    tried: list[Header] = []
    whole: dict[str, Header] = {}
    named = _named_after(sheets, plants) if "resource" in table.required else {}
    if options.resource and options.resource in named.values():
        sheets = [sheet for sheet in sheets if named.get(sheet.name) == options.resource]
    # A sheet's name stands for its plant only if no row of it is a whole header without that.
    by_name = [(sheet, named[sheet.name]) for sheet in sheets if sheet.name in named and not options.resource]
    for sheet, plant in [(sheet, "") for sheet in sheets] + by_name:
        its = replace(options, resource=plant, table=table.name) if plant else options
        for row, cells in sheet.head:
            if sheet.name not in whole and any(cell.strip() for cell in cells):
                header = Header(sheet, row, _cells(sheet, row, cells), resource=plant)
                _match(header, table, its, plants, is_named=sheet.name in named)
                tried.insert(0 if plant else len(tried), header)
                if not header.problems:
                    whole[sheet.name] = header
    if not tried:
        raise InputError(Problem(sheets[0].name, f"it is empty. Its header should be {', '.join(table.required)}", 1))
    if not whole:
        if too_wide := next((header for header in tried if any(header.cells[limits.COLUMNS :])), None):
            raise InputError(*too_wide.problems)
        raise InputError(*max(tried, key=lambda header: ("start" in header.positions, len(header.positions))).problems)
    for header in sorted(tried, key=lambda header: -len(header.positions)):
        if header.resource and header.sheet.name not in whole and "start" in header.positions:
            raise InputError(*header.problems)  # or one plant's rows would be left out
    return list(whole.values())


def _cells(sheet: Sheet, row: int, cells: list[str]) -> list[str]:
    """Return a row's headers. One that is only a unit, as its neighbour's is, takes its name from the row above."""
    tidy = [" ".join(cell.split()) for cell in cells]
    units = [index for index, cell in enumerate(tidy) if _UNIT_AFTER.fullmatch(f" {cell}")]
    above = next((its for number, its in sheet.head if number == row - 1), []) if len(units) > 1 else []
    for index in units if above and len(above) > units[-1] and all(above[index].strip() for index in units) else ():
        tidy[index] = f"{' '.join(above[index].split())} {tidy[index]}"
    return tidy


def _named_after(sheets: list[Sheet], plants: Collection[str] | None) -> dict[str, str]:
    """Return the plant that each sheet or text file is named after. One known name makes the rest names too."""
    known = {schema.squashed(name): name for name in plants or ()} | {name: name for name in plants or ()}
    titles = {sheet.name: sheet.title.strip() or PurePosixPath(sheet.name).stem for sheet in sheets}
    if len(sheets) == 1 and schema.squashed(sheets[0].title) not in known:
        titles = {sheets[0].name: PurePosixPath(sheets[0].name).stem}
    matches = {name: known.get(title) or known.get(schema.squashed(title)) for name, title in titles.items()}
    sure = {name: plant for name, plant in matches.items() if plant}
    likely = {name: title for name, title in titles.items() if not all(map(_NO_PLANT.fullmatch, schema.words(title)))}
    return likely | sure if sure or (plants is None and len(likely) > 1) else {}


def _match(header: Header, table: Schema, options: Options, plants: Collection[str] | None, *, is_named: bool) -> None:
    if any(header.cells[limits.COLUMNS :]):
        header.refuse(str(limits.COLUMNS + 1), f"a table may have at most {limits.COLUMNS:,} columns")
        return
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
        if column in (*header.positions, header.spread_over) or (column == table.value and options.column):
            continue
        if column in ("start", "stop", "time") or column.endswith("_at"):
            found = _time(header, table, column, found)
            in_utc = [index for index in found if schema.stated_zone(header.cells[index]) == "UTC"]
            found = in_utc if len(in_utc) == 1 else found  # the same time twice, and this one has no clock changes
        if not found and column == "mw" and not table.value:
            found = [index for index in header.free if schema.stated_unit(header.cells[index]) in ("MW", "kW")]
            found = found if len(found) == 1 and not header.spread else []
        if len(found) > 1:
            cause = f"more than one header could be this column: {_listed(header, found)}"
            header.refuse(column, f"{cause}. Give --map {column}=HEADER", found)
        if found:
            header.positions[column] = found[0]
    _find_filters(header, options)
    if not {"start", "time", "month"}.isdisjoint(header.positions) or header.spread:
        _set_aside(header, table, options)
        if table.value == "mw" and not (options.resource or is_named):
            _find_naming(header, options, plants)
    if table.value and "start" in header.positions and hours.HOUR not in (*header.positions, header.spread_over):
        _check_start(header, table, options)
    if table.value and not header.ends and not {hours.HOUR, "seconds"} & {*header.positions, header.spread_over}:
        _find_stop(header)
    if table.value == "mw" and not ({"mw", "resource"} & header.positions.keys() or options.resource or options.column):
        _find_plants(header, plants)
    if table.value and table.value not in header.positions and not header.spread:
        _pick_values(header, table, table.value, options)
    _find_qualities(header, table)
    given = {"resource": options.resource, "series": options.series, "tag_id": options.tag}
    implied = {table.value, header.spread_over, HOURLY[table.name] if header.spread else None}
    implied |= {"stop"} if hours.HOUR in (*header.positions, header.spread_over) else set()
    for column in table.required:
        if column not in header.positions and column not in implied and not given.get(column):
            option = column.removesuffix("_id")
            hint = f". Add it, or give --{option}" if options.table and option in table.options else ""
            listed = "" if hint and header.problems else f". The headers are {_listed(header)}"
            header.refuse(column, f"this column is missing{hint}{listed}", () if hint else header.free)


def _find_filters(header: Header, options: Options) -> None:
    for name, value in options.where or ():
        fits = [index for index, cell in enumerate(header.cells) if comparable(cell) == comparable(name)]
        fits = fits or [
            index for index, cell in enumerate(header.cells) if schema.squashed(cell) == schema.squashed(name)
        ]
        if fits or name in header.positions:
            header.where.setdefault(fits[0] if fits else header.positions[name], set()).add(comparable(value))
        else:
            header.refuse(name, f"--where names none of the headers {_listed(header)}")
    if options.resource and len(header.filters.get(header.positions.get("resource", -1), ())) == 1:
        del header.positions["resource"]  # the rows that it picks are the resource's, whatever the file calls it


def _set_aside(header: Header, table: Schema, options: Options) -> None:
    """Find the columns that say how to read the others, so that none is ignored or taken for values."""
    has_units = table.value or any(column.endswith("mw") for column in table.columns)
    has_qualities = table.value or "time" in table.columns
    taken = {*header.positions.values(), *header.spread}
    others = [index for index, cell in enumerate(header.cells) if cell and index not in taken]
    lacks_values = table.value and table.value not in header.positions and not header.spread
    lacks_length = table.value and not header.spread and not {"seconds", hours.HOUR} & header.positions.keys()
    for index in others:
        cell, sample = header.cells[index], header.sample(index)
        if comparable(cell) == comparable(options.column or "") or (lacks_values and len(others) == 1):
            continue
        if doubt := doubt_about(cell, sample, table, options.series):
            header.positions[f"{DOUBT} {index}"], header.doubts[index] = index, doubt
        elif ZONE not in header.positions and roles.is_zone(cell, sample):
            header.positions[ZONE] = index
        elif has_units and UNIT not in header.positions and roles.is_unit(cell, sample):
            header.positions[UNIT] = index
        elif lacks_length and roles.is_in_minutes(cell):
            header.positions[LENGTH] = index
        elif lacks_length and roles.is_in_seconds(cell, sample):
            header.positions["seconds"] = index
        elif has_qualities and quality.is_given(cell, sample):
            header.aside.add(index)
        elif table.value and index not in header.where and roles.is_label(cell, sample):
            header.positions[f"{LABEL} {index}"] = index


def _find_naming(header: Header, options: Options, plants: Collection[str] | None) -> None:
    """Take a column of a historian's tags, or of meters' numbers, for the resource if nothing else gives one."""
    labels = [index for column, index in header.positions.items() if column.startswith(LABEL)]
    for index in sorted([*labels, *header.where]):
        is_known = not header.sample(index).isdisjoint(plants or ())
        if roles.is_naming(header.cells[index]) and "resource" not in header.positions and (options.table or is_known):
            header.positions["resource"] = header.positions.pop(f"{LABEL} {index}", index)


def _check_start(header: Header, table: Schema, options: Options) -> None:
    """Heed what the header of a time series' times says about them."""
    cell = header.cells[header.positions["start"]]
    said, is_mapped = {*schema.words(cell)}, "start" in dict(options.mapping or ())
    header.ends |= is_mapped and bool(said & {"end", "ending"})
    is_daily = f"{TIME_OF_DAY} start" not in header.positions and not header.spread
    if table.value == "price" and is_daily and said & {"trade", "trading"} and not is_mapped:
        cause = "a price belongs to its delivery date, which may follow its trade date"
        advice = f"Add that column or, if they agree, give --map start={cell}"
        header.refuse("start", f"{cause}. {advice}", [header.positions["start"]])


def _find_qualities(header: Header, table: Schema) -> None:
    """Find the quality of the values that are read, among those of other columns."""
    subjects = {index: quality.subject(header.cells[index]) or "" for index in sorted(header.aside)}

    def own(values: int, index: int) -> bool:
        """Say whether it is that column's quality: by naming it or, of several with one header, by following it."""
        if subjects[index]:
            return subjects[index] in schema.squashed(header.cells[values])
        twins = [each for each in subjects if header.cells[each] == header.cells[index]]
        return len(twins) > 1 and index == next((each for each in twins if each > values), None)

    def is_of_something_else(index: int) -> bool:
        """Say whether it is a state such as a turbine's, which says nothing of the values."""
        is_state = subjects[index] and quality.is_only_a_status(header.cells[index])
        return bool(is_state) and not quality.are_marks(header.sample(index))

    values = header.positions.get(table.value or "")
    columns = {index: column for column, index in header.positions.items() if column in table.columns}
    for index in subjects:
        owners = [each for each, cell in enumerate(header.cells) if each not in subjects and own(each, index)]
        if spread := [each for each in owners if each in header.spread]:
            header.spread_quality[min(spread, key=lambda each: len(header.cells[each]))] = index
        elif not table.value and (points := [each for each in owners if each in columns]):
            header.positions[f"{QUALITY} {index}"], header.quality_of[index] = index, columns[points[0]]
        elif values in owners or not (owners or is_of_something_else(index)):
            header.positions[f"{QUALITY} {index}" if QUALITY in header.positions else QUALITY] = index


def _time(header: Header, table: Schema, column: str, found: list[int]) -> list[int]:
    """Return the candidates for a column of times. If the date is apart, return it and note the other half."""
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


def _find_stop(header: Header) -> None:
    """Find the column that ends each span of a time series, which stands in for a length."""
    ends = {*schema.candidates(header.cells, "stop"), *schema.candidates(header.cells, "ending")} & {*header.free}
    if pair := schema.halves(header.cells, "stop"):
        header.positions["stop"], header.positions[f"{TIME_OF_DAY} stop"] = pair
    elif len(ends) == 1 and f"{TIME_OF_DAY} start" in header.positions:
        header.positions["stop"], header.positions[f"{TIME_OF_DAY} stop"] = header.positions["start"], ends.pop()
    elif len(ends) == 1 and "start" in header.positions:
        header.positions["stop"] = ends.pop()


def _find_hours(header: Header, value: str) -> None:
    """Find a date, with either a column of hours or a column for each hour."""
    days, numbered = schema.candidates(header.cells, "day"), schema.candidates(header.cells, hours.HOUR)
    # A column that gives the time itself is surer than an hour's number beside it.
    dates = {index: cell for index, cell in enumerate(header.cells) if times.is_day(cell)}
    if dates and len(numbered) == 1 and not days:
        header.positions[hours.HOUR], header.spread_over, header.spread = numbered[0], "start", dates
    if len(days) != 1 or {*schema.candidates(header.cells, "start")} - {*days}:
        return
    across = {index: cell for index, cell in enumerate(header.cells) if hours.is_label(cell)}
    clocks = {index: cell for index, cell in enumerate(header.cells) if _CLOCK.fullmatch(cell)}
    if len(clocks) >= _FEWEST_HOURS and clocks.keys() - across.keys() and value != "mwh":
        header.positions["start"], header.spread_over, header.spread = days[0], f"{TIME_OF_DAY} start", clocks
        last = max(clocks)
        if header.cells[last].upper().replace(":00:00", ":00") in ("24:00", "0:00", "00:00", "12:00 AM"):
            header.ends, clocks[last] = True, "24:00"
    elif len(numbered) == 1:
        if minutes := schema.candidates(header.cells, MINUTE):
            header.positions[MINUTE] = minutes[0]
        header.positions |= {"start": days[0], hours.HOUR: numbered[0]}
        if intervals := schema.candidates(header.cells, hours.INTERVAL):
            header.positions[hours.INTERVAL] = intervals[0]
    elif len(across) >= _FEWEST_HOURS and not schema.candidates(header.cells, value):
        header.positions["start"], header.spread_over, header.spread = days[0], hours.HOUR, across
    elif parts := schema.candidates(header.cells, hours.INTERVAL):
        header.positions[hours.INTERVAL] = parts[0]


def _find_plants(header: Header, plants: Collection[str] | None) -> None:
    """Find a column for each plant. One known name is enough, so a misspelt neighbour is refused, not dropped."""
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
        fits = [index for index in free if options.resource == _UNIT_AFTER.sub("", header.cells[index])]
        fits = fits or [index for index in free if table.value == "mw" and schema.stated_unit(header.cells[index])]
        fits = fits or [index for index in free if options.table and header.cells[index].casefold() in _VALUES]
        fits = free if options.table and len(fits) != 1 else fits
        cause = "this column is missing"
    if len(fits) == 1:
        header.positions[column] = fits[0]
    elif options.table and free:
        header.refuse(column, f"{cause}. Give --column for one of {_listed(header, fits or free)}", fits or free)
    else:
        header.refuse(column, f"{cause}. The headers are {_listed(header)}", free)


def _listed(header: Header, positions: list[int] | None = None) -> str:
    cells = [header.cells[index] for index in positions] if positions else [cell for cell in header.cells if cell]
    return ", ".join(f'"{cell[:100]}"' for cell in cells[:30])
