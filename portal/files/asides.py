"""What a file says about its values outside their own headers: in its titles, or in columns beside them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from portal.core.facts import RequestStatus
from portal.files import hours, quality, times, zones
from portal.files.errors import InputError, Problem, asking, quoted
from portal.files.header import ANY, LABEL, QUALITY, STATE, UNIT, ZONE, Header, comparable
from portal.files.options import UNITS
from portal.files.quality import Verdict
from portal.files.schema import (
    SEASONAL,
    Schema,
    foreign_unit,
    is_time,
    names_other_zone,
    squashed,
    stated_unit,
    stated_zone,
    words,
)
from portal.files.table import Table

# The e-Tag system's words for the state of a request or of a whole tag.
STATES = {
    **dict.fromkeys(["approved", "confirmed", "implemented", "accepted"], RequestStatus.APPROVED),
    **dict.fromkeys(["pending", "queued", "study", "proposed", "submitted", "received"], RequestStatus.PENDING),
    **dict.fromkeys(["denied", "expired", "rejected", "refused", "declined", "invalid"], RequestStatus.DENIED),
    **dict.fromkeys(["withdrawn", "cancelled", "canceled"], RequestStatus.WITHDRAWN),
}
_UNITS = {unit.lower(): unit for unit in UNITS}
_UNIT_CODES = {"K": "kWh", "KH": "kWh", "K1": "kW", "M": "MWh", "MH": "MWh"}  # as meter data systems write them
_REGISTER = re.compile(r"cumulative|accumulated|register|odometer|lifetime|counter|totali[sz]er", re.IGNORECASE)
_UNIT_IN_TITLE = re.compile(r"(?:\bin|\bunits?\W*|\bunits? of measure\W*|\buom\W*|[(\[])\s*([mk]wh?)\b", re.IGNORECASE)
_RATING = re.compile(r"\b(capacity|nameplate|rating)\W+(in )?[mk]w\b\W*\d", re.IGNORECASE)  # of the plant
_ENDS_IN_TITLE = re.compile(
    r"\b(interval|hour|period)[ -]ending\b(?!\W*(\d|[a-z]+ \d))|\bend of (the |each )?(interval|period)", re.IGNORECASE
)
_ZONE_IN_TITLE = re.compile(r"\b(?:(?P<outright>time ?zone|tz)|times|timestamps?|hours)\b", re.IGNORECASE)
_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d|(?<![-+−\d])\d\d?:\d\d")
_DAY_END = re.compile(r"[T ]24:00(?![:\d]*[1-9])")
_DAY_START = re.compile(r"[T ]0?0:00(?![:\d]*[1-9])")


def apply(table: Table, found: Header, schema: Schema, units: list[str], notes: Sequence[str] = ()) -> None:
    """Apply what the file says beside its values. `units` is the row under the header, and `notes` are those below."""
    titles = [*(" ".join(cells) for number, cells in found.sheet.head if number < found.row), *notes]
    for column, position in found.positions.items():
        if unit := stated_unit(units[position]):
            _state_unit(table, column, unit, "the row under the header", found.row)
        elif column in table.headers and (stated_zone(units[position]) or SEASONAL.keys() & words(units[position])):
            table.headers[column] += f" {units[position]}"
    _apply_columns(table, found, schema)
    if schema.value == "mw":
        _unit_in_titles(table, titles)
        _refuse_register(table)
    elif "mw" in table.headers and not stated_unit(table.headers["mw"]) and _units_in(titles) == {"kW"}:
        table.headers["mw"] += " (kW)"
    if schema.value and not table.options.stamp and not {hours.HOUR, "stop"} & table.cells.keys():
        _find_ends(table, titles)
    if not table.options.dates and any("ddmm" in squashed(text) for text in (*table.headers.values(), *units)):
        table.options = replace(table.options, dates="dmy")
    _zone_in_titles(table, titles)


def _apply_columns(table: Table, found: Header, schema: Schema) -> None:
    """Take out each column that is not the table's own. Understand it, or ask about it, or else say it was ignored."""
    asides = [column for column in table.cells if column in (UNIT, ZONE) or column.startswith((QUALITY, LABEL, STATE))]
    for aside in sorted(asides, key=lambda column: not column.startswith(LABEL)):  # two series may differ in unit too
        header, texts = table.headers.pop(aside), table.cells.pop(aside)
        wanted = found.where.get(found.positions.get(aside, -1), set())
        if aside.startswith(QUALITY):
            is_used = ANY in wanted or _quality_column(table, schema, header, texts, wanted)
        elif aside == UNIT:
            is_used = _unit_column(table, schema.value or "mw", header, texts)
        else:
            is_used = aside == ZONE and _zone_column(table, header, texts)
        if not (is_used or wanted):
            if aside.startswith(STATE):
                _refuse_unapproved(table, header, texts)
            elif schema.value and not aside.startswith(QUALITY):
                _refuse_several_series(table, header, texts)
            table.ignored.append(header)


def _choose_rows(table: Table, header: str, cause: str, texts: Sequence[str]) -> InputError:
    return asking(table.file, cause, "where", [f"{header}={text}" for text in (*texts[:29], ANY)], header)


def _refuse_several_series(table: Table, header: str, texts: list[str]) -> None:
    labels: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for *key, text in dict.fromkeys(zip(*map(table.text, ("resource", "source", "series")), texts, strict=True)):
        labels[tuple(key)] += [text] if text else []
    if several := next((each for each in labels.values() if len(each) > 1), None):
        raise _choose_rows(table, header, f"the rows are of {len(several):,} different series", several)


def _state_unit(table: Table, column: str, unit: str, where: str, row: int) -> None:
    if column in table.headers and (stated := stated_unit(table.headers[column])) != unit:
        if stated:
            raise InputError(Problem(table.file, f"{where} says {unit}", row, table.headers[column]))
        table.headers[column] += f" ({unit})"


def _unit_column(table: Table, column: str, header: str, texts: list[str]) -> bool:
    """Apply a column of units. Return False if it holds something else, such as the names of generating units."""
    units = {text: _UNIT_CODES.get(text.upper()) or stated_unit(text) for text in dict.fromkeys(texts) if text}
    if len(set(units.values())) > 1:
        first, *rest = units
        other = next(text for text in rest if units[text] != units[first])
        cause = f"{quoted(other)} in row {table.row_numbers[texts.index(other)]} is not the first row's unit"
        raise asking(table.file, cause, "where", [f"{header}={text}" for text in units], header)
    text, unit = next(iter(units.items()), ("", None))
    if table.options.unit or not text or column not in table.headers:
        return bool(unit)
    may_be_a_name = squashed(header) in ("unit", "unitname", "unitcode", "unittype") and not foreign_unit(text)
    if not unit and column == "mw" and not may_be_a_name:
        cause = f"{quoted(text)} is none of the units MW, kW, MWh and kWh. If it stands for one, give --unit"
        raise InputError(Problem(table.file, cause, table.row_numbers[texts.index(text)], header))
    if text.upper() in _UNIT_CODES:
        table.notice(f"took {quoted(text)} under {quoted(header)} for {unit}. If that is wrong, give --unit")
    if unit:
        _state_unit(table, column, unit, f"the column {quoted(header)}", table.row_numbers[0])
        table.headers[column] += f" in {text}" if column == "price" else ""  # which may say cents
    return bool(unit)


def _quality_column(table: Table, schema: Schema, header: str, texts: list[str], good: set[str]) -> bool:
    """Blank each value of bad quality, where a historian repeats its last one or gives 0. `good` is the user's word."""
    distinct = list(dict.fromkeys(texts))
    verdicts = quality.verdicts(header, distinct)
    if good:
        verdicts = {text: Verdict.GOOD if comparable(text) in good else Verdict.BAD for text in distinct}
    marked = {verdict: [text for text in distinct if verdicts[text] is verdict] for verdict in Verdict}
    if unknown := marked[Verdict.UNKNOWN]:
        cause = f"{quoted(unknown[0])} does not say whether a value is good, so name each mark that does"
        raise _choose_rows(
            table, header, cause, [text for text in distinct if text and verdicts[text] is not Verdict.BAD]
        )
    if estimated := marked[Verdict.ESTIMATED]:
        table.notice(
            f"kept the estimates, which {quoted(header)} marks {' or '.join(map(quoted, sorted(estimated)[:10]))}"
        )
    if bad := set(marked[Verdict.BAD]):
        values = (
            [schema.value] if schema.value else [name for name in schema.columns if name not in ("resource", "time")]
        )
        values = [column for column in values if column in table.cells]
        rows = zip(texts, *map(table.text, values), strict=True)
        notice_quality(table, header, Counter(text for text, *cells in rows if text in bad and any(cells)))
        for column in values:
            table.cells[column] = [
                "" if mark in bad else text for mark, text in zip(texts, table.cells[column], strict=True)
            ]
    return bool(bad or estimated or good or not quality.is_only_a_status(header))


def _refuse_unapproved(table: Table, header: str, texts: list[str]) -> None:
    """Refuse a request that was not approved, in a table that has no column for its state."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    unapproved = [text for text in distinct if STATES.get(squashed(text)) not in (None, RequestStatus.APPROVED)]
    if unapproved:
        cause = (
            f"row {table.row_numbers[texts.index(unapproved[0])]} is {quoted(unapproved[0])}, and every row here counts"
        )
        raise _choose_rows(table, header, cause, [text for text in distinct if text not in unapproved])


def notice_quality(table: Table, header: str, counts: Counter[str]) -> None:
    table.notice_counts(f"took a value for missing where {quoted(header)} marks it", counts)


def _zone_column(table: Table, header: str, texts: list[str]) -> bool:
    named = set(texts) - {""}
    if [words(text) for text in named] in ([["local"]], [["local", "time"]]):
        return True
    if [words(text) for text in named] == [["pacific", "standard", "time"]]:  # Windows calls the zone this all year
        _state_season(table, "PST")
        return True
    if named and all(map(times.is_zone, named)) and hours.HOUR not in table.cells:
        for column in filter(is_time, list(table.cells)):
            stamped = {(at, zone): times.in_zone(at, zone) for at, zone in zip(table.cells[column], texts, strict=True)}
            table.cells[column] = [stamped[pair] for pair in zip(table.cells[column], texts, strict=True)]
        return True
    if len(named) == 1 and not zones.is_unknown_label(min(named)) and (zone := stated_zone(min(named))):
        table.options = replace(table.options, timezone=table.options.timezone or ZoneInfo(zone))
        return True
    if named and not table.options.timezone and ("time" in header.lower() or "tz" in header.lower()):
        cause = f"{quoted(min(named))} does not settle the zone of the times. Give --timezone"
        raise InputError(Problem(table.file, cause, table.row_numbers[texts.index(min(named))], header))
    return False


def _state_season(table: Table, name: str) -> None:
    """Put PST or PDT in the headers of the times, where it is checked against their dates."""
    for column in filter(is_time, table.cells.keys() & table.headers.keys()):
        table.headers[column] += f" ({name})"


def _units_in(titles: list[str]) -> set[str]:
    return {_UNITS[unit.lower()] for title in titles for unit in _UNIT_IN_TITLE.findall(_RATING.sub("", title))}


def _unit_in_titles(table: Table, titles: list[str]) -> None:
    units = _units_in(titles)
    if table.options.unit or units <= {"MW"} or (stated_unit(table.headers["mw"]) and not _is_implied(table)):
        return
    if len(units) > 1:
        raise InputError(Problem(table.file, f"its titles name {' and '.join(sorted(units))}. Give --unit"))
    table.options = replace(table.options, unit=units.pop())
    table.notice(f"took the unit {table.options.unit} from its title. If that is wrong, give --unit")


def _is_implied(table: Table) -> bool:
    """Say whether a wide layout has no unit in its headers, so that the column has only its own name."""
    return bool(table.value_headers) and table.headers["mw"] == "mw"


def _refuse_register(table: Table) -> None:
    header = table.headers["mw"]
    if not table.options.unit and _REGISTER.search(header):
        cause = "a register's running total is not the energy of each interval. If these are intervals, give --unit"
        raise InputError(Problem(table.file, cause, column=header))


def _find_ends(table: Table, titles: list[str]) -> None:
    """Take the times for the ends of spans if a title says so, or if days finish at 24:00 and never begin at 00:00."""
    if {"start", "begin", "beginning", "from"} & {*words(table.headers["start"])}:
        return
    if any(_ENDS_IN_TITLE.search(title) for title in titles):
        why = "its title says"
    elif any(map(ends_a_day, table.cells["start"])) and not any(map(_DAY_START.search, table.cells["start"])):
        why = "its days finish at 24:00"
    else:
        return
    table.options = replace(table.options, stamp="end")
    table.notice(f"took each time for the end of its span, as {why}. If that is wrong, give --stamp start")


def ends_a_day(text: str) -> bool:
    return "24" in text and bool(_DAY_END.search(text) or re.fullmatch(r"\d{8}[T ]?2400(00)?", text))


def _zone_in_titles(table: Table, titles: list[str]) -> None:
    columns = [column for column in table.cells if is_time(column) and not stated_zone(table.headers.get(column, ""))]
    if table.options.timezone or not columns:
        return
    said = {text: stated_zone(text) for text in filter(None, map(_about_the_zone, titles))}
    named = {zone for text, zone in said.items() if not zones.is_unknown_label(text)} - {None}
    for text, zone in said.items():
        seasons = SEASONAL.keys() & words(text.casefold().replace("pacific standard", "pst"))
        if len(seasons) == 1 and not zone:
            _state_season(table, seasons.pop().upper())
        elif (len(named) > 1 or zone not in named) and not seasons and _lacks_offsets(table, columns):
            cause = f"its title, {quoted(text.strip())}, does not settle the zone of the times. Give --timezone"
            raise InputError(Problem(table.file, cause))
    if len(named) == 1 and (zone := named.pop()) and zone != "America/Los_Angeles":
        table.options = replace(table.options, timezone=ZoneInfo(zone))
        name = times.zone_name(ZoneInfo(zone))
        table.notice(f"took the zone {name} from its title. If that is wrong, give --timezone")


def _about_the_zone(title: str) -> str | None:
    """Return the part of a title that gives the zone of the times. A zone after a time is that time's own."""
    keyword = _ZONE_IN_TITLE.search(title)
    if keyword and keyword["outright"]:
        text = _STAMP.split(title[keyword.start() :])[0]
        return text if {*words(text)} - {"time", "zone", "timezone", "tz", "local", "site", "plant"} else None
    if _STAMP.search(text := title[keyword.start() :] if keyword else title):
        return None
    if zones.place(text) or zones.region(text) or re.search(r"(\bin |[(\[])(UTC|GMT|[PMCE][SDP]T)\b", text):
        return text
    is_zone = stated_zone(text) or SEASONAL.keys() & words(text) or "standard time" in text.lower()
    return text if keyword and (is_zone or names_other_zone(" ".join(re.findall(r"\b[A-Z]{3}\b", text)))) else None


def _lacks_offsets(table: Table, columns: list[str]) -> bool:
    firsts = (next(filter(None, table.cells[column]), "") for column in columns)
    return any(times.is_day(text) or times.in_zone(text, "Z") != text for text in firsts)
