"""What a file says about its values outside their own headers: in its titles, or in columns beside them."""

import re
from collections import Counter
from dataclasses import replace
from zoneinfo import ZoneInfo, available_timezones

from portal.files import hours, numbers, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.header import QUALITY, UNIT, ZONE, Header
from portal.files.options import UNITS
from portal.files.schema import SEASONAL, Schema, is_time, stated_unit, stated_zone, words
from portal.files.table import Table

_UNITS = {unit.lower(): unit for unit in UNITS}
_UNIT_IN_TITLE = re.compile(r"(?:\bin|\bunits?\W*|\buom\W*|[(\[])\s*([mk]wh?)\b", re.IGNORECASE)
_RATING = re.compile(r"\b(capacity|nameplate|rating)\W+(in )?[mk]w\b\W*\d", re.IGNORECASE)  # of the plant
_ENDS_IN_TITLE = re.compile(
    r"\b(interval|hour)[ -]ending\b(?!\W*(\d|[a-z]+ \d))|\bend of (the |each )?interval", re.IGNORECASE
)
_ZONE_IN_TITLE = re.compile(r"\b(?:times|timestamps|hours|time ?zone)\b[^\d]*", re.IGNORECASE)


def apply(table: Table, found: Header, schema: Schema, units: list[str]) -> None:
    """Apply what the file says beside its values, such as units and zones. `units` is the row under the header."""
    titles = [" ".join(cells) for number, cells in found.sheet.head if number < found.row]
    for column, position in found.positions.items():
        if unit := stated_unit(units[position]):
            _state_unit(table, column, unit, "the row under the header", found.row)
        elif column in table.headers and (stated_zone(units[position]) or SEASONAL.keys() & words(units[position])):
            table.headers[column] += f" {units[position]}"
    for aside, use in ((UNIT, _unit_column), (QUALITY, _quality_column), (ZONE, _zone_column)):
        if aside in table.cells:
            header, texts = table.headers.pop(aside), table.cells.pop(aside)
            if not use(table, header, texts):
                table.ignored.append(header)
    if schema.value == "mw":
        _unit_in_titles(table, titles)
    if schema.value and not table.options.stamp and not {hours.HOUR, "stop"} & table.cells.keys():
        _stamp_in_titles(table, titles)
    _zone_in_titles(table, titles)


def _state_unit(table: Table, column: str, unit: str, where: str, row: int) -> None:
    if column in table.headers and (stated := stated_unit(table.headers[column])) != unit:
        if stated:
            raise InputError(Problem(table.file, f"{where} says {unit}", row, table.headers[column]))
        table.headers[column] += f" ({unit})"


def _unit_column(table: Table, header: str, texts: list[str]) -> bool:
    """Apply a column of units. Return False if it holds something else, such as the names of generating units."""
    units = {_UNITS.get(text.lower()) for text in set(texts) - {""}}
    if len(units) > 1 and units - {None}:
        index = next(index for index, text in enumerate(texts) if text and text.lower() != texts[0].lower())
        cause = f"{quoted(texts[index])} is not the first row's unit. Keep each unit in a file of its own"
        raise InputError(Problem(table.file, cause, table.row_numbers[index], header))
    if (unit := next(iter(units), None)) and not table.options.unit:
        _state_unit(table, "mw", unit, f"the column {quoted(header)}", table.row_numbers[0])
    return bool(unit)


def _quality_column(table: Table, header: str, texts: list[str]) -> bool:
    """Blank each value of bad quality. A historian repeats its last value, or gives 0, beside such a word."""
    bad = {text for text in set(texts) if numbers.is_bad_quality(text)}
    if table.value_headers or not bad:
        return False
    counts = Counter(text for text, value in zip(texts, table.cells["mw"], strict=True) if text in bad and value)
    table.cells["mw"] = ["" if text in bad else value for text, value in zip(texts, table.cells["mw"], strict=True)]
    notice_quality(table, header, counts)
    return True


def notice_quality(table: Table, header: str, counts: Counter[str]) -> None:
    table.notice_counts(f"took a value for missing where {quoted(header)} marks it", counts)


def _zone_column(table: Table, header: str, texts: list[str]) -> bool:
    named = set(texts) - {""}
    if [words(text) for text in named] in ([["local"]], [["local", "time"]]):
        return True
    if [words(text) for text in named] == [["pacific", "standard", "time"]]:  # Windows calls the zone this all year
        for column in filter(is_time, table.cells.keys() & table.headers.keys()):
            table.headers[column] += " (PST)"
        return True
    if named and all(map(times.is_zone, named)) and hours.HOUR not in table.cells:
        for column in filter(is_time, list(table.cells)):
            stamped = {(at, zone): times.in_zone(at, zone) for at, zone in zip(table.cells[column], texts, strict=True)}
            table.cells[column] = [stamped[pair] for pair in zip(table.cells[column], texts, strict=True)]
        return True
    zones = (
        {text if text in available_timezones() else stated_zone(text) for text in named} if len(named) == 1 else set()
    )
    if len(zones) == 1 and (zone := zones.pop()):
        table.options = replace(table.options, timezone=table.options.timezone or ZoneInfo(zone))
        return True
    if named and not table.options.timezone and ("time" in header.lower() or "tz" in header.lower()):
        cause = f"{quoted(min(named))} does not settle the zone of the times. Give --timezone"
        raise InputError(Problem(table.file, cause, table.row_numbers[texts.index(min(named))], header))
    return False


def _unit_in_titles(table: Table, titles: list[str]) -> None:
    about = (_RATING.sub("", title) for title in titles)
    units = {_UNITS[unit.lower()] for title in about for unit in _UNIT_IN_TITLE.findall(title)}
    if table.options.unit or units <= {"MW"} or (stated_unit(table.headers["mw"]) and not _is_implied(table)):
        return
    if len(units) > 1:
        raise InputError(Problem(table.file, f"its titles name {' and '.join(sorted(units))}. Give --unit"))
    table.options = replace(table.options, unit=units.pop())
    table.notice(f"took the unit {table.options.unit} from its title. If that is wrong, give --unit")


def _is_implied(table: Table) -> bool:
    """Say whether a wide layout has no unit in its headers, so that the column has only its own name."""
    return bool(table.value_headers) and table.headers["mw"] == "mw"


def _stamp_in_titles(table: Table, titles: list[str]) -> None:
    says_start = {"start", "begin", "beginning", "from"} & {*words(table.headers["start"])}
    if not says_start and any(_ENDS_IN_TITLE.search(title) for title in titles):
        table.options = replace(table.options, stamp="end")
        table.notice("took each time for the end of its span, as its title says. If that is wrong, give --stamp start")


def _zone_in_titles(table: Table, titles: list[str]) -> None:
    """Look for a zone in a title that speaks of the times, and not in one that says when the file was made."""
    about = (title[found.start() :] for title in titles if (found := _ZONE_IN_TITLE.search(title)))
    zones = {stated_zone(text) for text in about if not re.search(r"\d[-/]\d|\d\d:\d\d:", text)} - {None}
    if len(zones) == 1 and (zone := zones.pop()) and zone != "America/Los_Angeles" and not table.options.timezone:
        table.options = replace(table.options, timezone=ZoneInfo(zone))
        table.notice(
            f"took the zone {times.zone_name(ZoneInfo(zone))} from its title. If that is wrong, give --timezone"
        )
