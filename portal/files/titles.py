"""What a file's titles, comments and footers say about its values and their times."""

import re
from dataclasses import replace
from zoneinfo import ZoneInfo

from portal.files import hours, roles, times, zones
from portal.files.doubts import MULTIPLIED
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import UNITS
from portal.files.schema import SEASONAL, Schema, is_time, names_other_zone, squashed, stated_unit, stated_zone, words
from portal.files.table import Table

_UNITS = {unit.lower(): unit for unit in UNITS}
_BEFORE_A_UNIT = r"(?:\bin|\bunits?\W*|\bunits? of measure\W*|\buom\W*|[(\[])\s*"
_UNIT = re.compile(rf"{_BEFORE_A_UNIT}([mk]wh?)\b", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    rf"{_BEFORE_A_UNIT}(g?wh?|watts|watt.?hours|gigawatts|[km]varh?|[km]va)(?=\W*$)", re.IGNORECASE
)
_RATING = re.compile(r"\b(capacity|nameplate|rating)\W+(in )?[mk]w\b\W*\d", re.IGNORECASE)  # of the plant
_PRICE_PER_KWH = re.compile(r"(\$|¢|\bcents?|\busd|\bdollars) ?(/|per) ?kwh\b", re.IGNORECASE)
_MULTIPLIER = re.compile(r"\b(?:multiplier|meter constant|scal(?:e|ing) factor)\W+(\d[\d.,]*\d|\d)", re.IGNORECASE)
_SCALED = re.compile(
    r"(?<![a-z])[x×*] ?10+\b|[mk]wh? ?/ ?10+\b|[(\[](0\.0*1|10+) ?[mk]wh?[)\]]|(thousands|hundreds|tenths) of [mk]w",
    re.IGNORECASE,
)
_REGISTER = re.compile(r"cumulative|accumulated|register|odometer|lifetime|counter|totali[sz]er", re.IGNORECASE)
_SENTINEL = re.compile(
    r"\b(?:missing|no.?data|null|fill)(?:[ _]data)?(?:[ _]values? ?[:= ]| ?=) *(-?\d[\d.]*)", re.IGNORECASE
)
_ENDS = re.compile(
    r"\b(interval|hour|period)[ -]ending\b(?!\W*(\d|[a-z]+ \d))|\bend of (the |each )?(interval|period)"
    r"|\btime ?stamps?\W+end\b",
    re.IGNORECASE,
)
_ZONE = re.compile(r"\b(?:(?P<outright>time ?zone|tz)|times|timestamps?|hours)\b", re.IGNORECASE)
_ABBREVIATED = re.compile(r"(\bin |[(\[])(UTC|GMT|[PMCE][SDP]T)\b|^\W*(UTC|GMT|[PMCE][SDP]T)\W*$")
_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d|(?<![-+−\d])\d\d?:\d\d")
_DAY_START = re.compile(r"[T ]0?0:00(?![:\d]*[1-9])")


def apply(table: Table, schema: Schema, titles: list[str], units: list[str]) -> None:
    """Apply the titles. `units` is the row under the header, which may give the dates' format."""
    if schema.value == "mw":
        _refuse_scaled(table, titles)
        _meter_unit(table, titles)
    elif schema.value == "price":
        _price_unit(table, titles)
    elif _units_in(titles) == {"kW"}:
        for column in table.power_columns:
            if not stated_unit(table.headers[column]):
                table.headers[column] += " (kW)"
    if schema.value:
        _sentinels(table, titles)
    if schema.value and not table.options.stamp and not {hours.HOUR, "stop"} & table.cells.keys():
        _find_ends(table, titles)
    if not table.options.dates and any("ddmm" in squashed(text) for text in (*table.headers.values(), *units, *titles)):
        table.options = replace(table.options, dates="dmy")
    _zone(table, titles)


def _declared_units(titles: list[str]) -> set[str]:
    return {_UNITS[unit.lower()] for title in titles for unit in _UNIT.findall(_RATING.sub("", title))}


def _units_in(titles: list[str]) -> set[str]:
    """Return the units that the titles declare or, failing that, those that they mention."""
    return _declared_units(titles) or set(filter(None, map(roles.unit_in, titles)))


def _meter_unit(table: Table, titles: list[str]) -> None:
    if table.states_unit:
        declared, header = _declared_units(titles), table.headers["mw"]
        if declared and not table.options.unit and table.unit not in declared:
            table.notice(f"kept the unit of the header {quoted(header)}, though a title says {min(declared)}")
        return
    if other := next(filter(None, map(_OTHER_UNIT.search, titles)), None):
        cause = f"its title says {other[1]}, which is none of MW, kW, MWh and kWh. If it is one, give --unit"
        raise InputError(Problem(table.file, cause))
    if len(units := _units_in(titles)) > 1:
        raise InputError(Problem(table.file, f"its titles name {' and '.join(sorted(units))}. Give --unit"))
    if units - {"MW"}:
        table.take_unit(units.pop(), "its title")


def _price_unit(table: Table, titles: list[str]) -> None:
    found = next(filter(None, map(_PRICE_PER_KWH.search, titles)), None)
    if found and not stated_unit(table.headers["price"]):
        table.headers["price"] += f" in {found[0]}"


def _refuse_scaled(table: Table, titles: list[str]) -> None:
    """Refuse values that are not each a plain amount of their unit, until the user says that they are."""
    if table.options.unit:
        return
    if _REGISTER.search(header := table.headers["mw"]):
        cause = "a register's running total is not the energy of each interval. If these are intervals, give --unit"
        raise InputError(Problem(table.file, cause, column=header))
    for text in (header, *titles):
        if _SCALED.search(text) or any(map(MULTIPLIED.is_doubtful, _MULTIPLIER.findall(text))):
            cause = f"{quoted(text.strip())} gives a factor, and nothing is multiplied here"
            raise InputError(Problem(table.file, f"{cause}. To read the values as they stand, give --unit"))


def _sentinels(table: Table, titles: list[str]) -> None:
    named = [value.rstrip(".") for title in titles for value in _SENTINEL.findall(title)]
    if named and not table.options.missing:
        table.options = replace(table.options, missing=named)


def _find_ends(table: Table, titles: list[str]) -> None:
    """Take the times for the ends of spans if a title says so, or if days finish at 24:00 and never begin at 00:00."""
    starts = table.cells["start"]
    if {"start", "begin", "beginning", "from"} & {*words(table.headers["start"])}:
        return
    if any(map(_ENDS.search, titles)):
        why = "its title says"
    elif any(map(times.ends_a_day, starts)) and not any(map(_DAY_START.search, starts)):
        why = "its days finish at 24:00"
    else:
        return
    table.options = replace(table.options, stamp="end")
    table.notice(f"took each time for the end of its span, as {why}. If that is wrong, give --stamp start")


def _zone(table: Table, titles: list[str]) -> None:
    columns = [column for column in table.cells if is_time(column) and not stated_zone(table.headers.get(column, ""))]
    if table.options.timezone or not columns:
        return
    said = {text: stated_zone(text) for text in filter(None, map(_about_the_zone, titles))}
    named = {zone for text, zone in said.items() if not zones.is_unknown_label(text)} - {None}
    for text, zone in said.items():
        seasons = SEASONAL.keys() & words(text.casefold().replace("pacific standard", "pst"))
        if len(seasons) == 1 and not zone:
            table.state_season(seasons.pop().upper())
        elif (len(named) > 1 or zone not in named) and not seasons and _lacks_offsets(table, columns):
            cause = f"its title, {quoted(text.strip())}, does not settle the zone of the times. Give --timezone"
            raise InputError(Problem(table.file, cause))
    if len(named) == 1 and (zone := named.pop()) and zone != "America/Los_Angeles":
        table.options = replace(table.options, timezone=ZoneInfo(zone))
        name = times.zone_name(ZoneInfo(zone))
        table.notice(f"took the zone {name} from its title. If that is wrong, give --timezone")


def _about_the_zone(title: str) -> str | None:
    """Return the part of a title that gives the zone of the times. A zone after a time is that time's own."""
    keyword = _ZONE.search(title)
    if keyword and keyword["outright"]:
        text = _STAMP.split(title[keyword.start() :])[0]
        return text if {*words(text)} - {"time", "zone", "timezone", "tz", "local", "site", "plant"} else None
    if _STAMP.search(text := title[keyword.start() :] if keyword else title):
        return None
    if zones.place(text) or zones.region(text) or _ABBREVIATED.search(text):
        return text
    is_zone = stated_zone(text) or SEASONAL.keys() & words(text) or "standard time" in text.lower()
    return text if keyword and (is_zone or names_other_zone(" ".join(re.findall(r"\b[A-Z]{3,4}\b", text)))) else None


def _lacks_offsets(table: Table, columns: list[str]) -> bool:
    firsts = (next(filter(None, table.cells[column]), "") for column in columns)
    return any(times.is_day(text) or times.in_zone(text, "Z") != text for text in firsts)
