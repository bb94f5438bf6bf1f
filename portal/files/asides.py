"""What a file says about its values in the columns beside them, and in the row under their header."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from portal.files import hours, quality, roles, times, titles, zones
from portal.files.doubts import Doubt
from portal.files.errors import InputError, Problem, asking, quoted
from portal.files.header import ANY, DOUBT, LABEL, LENGTH, QUALITY, UNIT, ZONE, Header, comparable
from portal.files.quality import Verdict
from portal.files.schema import Schema, foreign_unit, is_time, mentions_zone, squashed, stated_unit, stated_zone, words
from portal.files.table import Table

_WHOLE = re.compile(r"(\d{1,6})([.,]0*)?", re.ASCII)
_UNIT_CODES = {"K": "kWh", "KH": "kWh", "K1": "kW", "M": "MWh", "MH": "MWh"}  # as meter data systems write them


def apply(table: Table, found: Header, schema: Schema, units: list[str], notes: Sequence[str] = ()) -> None:
    """Apply what the file says beside its values. `units` is the row under the header, and `notes` are those below."""
    for column, position in found.positions.items():
        if unit := stated_unit(units[position]):
            _state_unit(table, column, unit, "the row under the header", found.row)
        elif column in table.headers and mentions_zone(units[position]):
            table.headers[column] += f" {units[position]}"
    if LENGTH in table.cells:
        _minutes_to_seconds(table)
    labels = _labels(table)
    _apply_columns(table, found, schema)
    above = (" ".join(cells) for number, cells in found.sheet.head if number < found.row)
    titles.apply(table, schema, [*above, *notes], units)
    if schema.name == "meter" and not table.options.unit:
        _refuse_unmetered(table, labels)
    if schema.value == "mw" and not table.states_unit:
        _unit_in_labels(table, labels.union(*found.filters.values()))


def _minutes_to_seconds(table: Table) -> None:
    """Turn a column of minutes into the table's own. What is no whole number is left for the reader to refuse."""
    texts = table.cells.pop(LENGTH)
    seconds = {text: str(int(found[1]) * 60) for text in set(texts) if (found := _WHOLE.fullmatch(text))}
    table.cells["seconds"] = [seconds.get(text, text) for text in texts]
    table.headers["seconds"] = table.headers.pop(LENGTH)


def _labels(table: Table) -> set[str]:
    """Return the names that the file gives to the series that are read."""
    columns = [column for column in table.cells if column.startswith(LABEL)]
    if roles.is_naming(table.headers.get("resource", "")):
        columns.append("resource")
    return set[str]().union(*map(table.text, columns))


def _refuse_unmetered(table: Table, labels: set[str]) -> None:
    if others := sorted(filter(roles.is_not_metered, labels)):
        cause = f"{quoted(others[0])} does not look like metered power or energy. If it is, give --unit"
        raise InputError(Problem(table.file, cause))


def _unit_in_labels(table: Table, labels: set[str]) -> None:
    units = {unit: label for label in sorted(labels) if (unit := roles.unit_in(label))}
    if len(units) > 1:
        cause = f"{' and '.join(map(quoted, units.values()))} name different units, so read each by itself"
        raise InputError(Problem(table.file, f"{cause}. If they have the same one, give --unit"))
    if units.keys() - {"MW"}:
        unit, label = units.popitem()
        table.take_unit(unit, quoted(label))


def _apply_columns(table: Table, found: Header, schema: Schema) -> None:
    """Take out each column that is not the table's own. Understand it, or ask about it, or else say it was ignored."""
    asides = [column for column in table.cells if column in (UNIT, ZONE) or column.startswith((QUALITY, LABEL, DOUBT))]
    for aside in sorted(asides, key=lambda column: not column.startswith(LABEL)):  # two series may differ in unit too
        header, texts = table.headers.pop(aside), table.cells.pop(aside)
        position = found.positions.get(aside, -1)
        wanted = found.where.get(position, set())
        if aside.startswith(QUALITY):
            columns = [found.quality_of[position]] if position in found.quality_of else _measured(table, schema)
            is_used = ANY in wanted or _quality_column(table, columns, header, texts, wanted)
        elif aside == UNIT:
            is_used = _unit_column(table, [schema.value] if schema.value else table.power_columns, header, texts)
        else:
            is_used = aside == ZONE and _zone_column(table, header, texts)
        if not (is_used or wanted):
            if aside.startswith(DOUBT):
                _refuse_doubtful(table, header, texts, found.doubts[position])
            elif schema.value and not aside.startswith(QUALITY):
                _refuse_several_series(table, header, texts)
            table.ignored.append(header)


def _choose_rows(table: Table, header: str, cause: str, texts: Sequence[str]) -> InputError:
    return asking(table.file, cause, "where", [f"{header}={text}" for text in (*texts[:29], ANY)], header)


def _refuse_several_series(table: Table, header: str, texts: list[str]) -> None:
    labels: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)  # two spellings may be one label
    for *key, text in dict.fromkeys(zip(*map(table.text, ("resource", "source", "series")), texts, strict=True)):
        if text:
            labels[tuple(key)].setdefault(comparable(text), text)
    if several := next(([*each.values()] for each in labels.values() if len(each) > 1), None):
        raise _choose_rows(table, header, f"the rows are of {len(several):,} different series", several)


def _state_unit(table: Table, column: str, unit: str, where: str, row: int) -> None:
    if table.value_headers and table.headers.get(column) == column:  # a wide layout's values have no header
        table.headers[column] = "values"
    if column in table.headers and (stated := stated_unit(table.headers[column])) != unit:
        if stated:
            raise InputError(Problem(table.file, f"{where} says {unit}", row, table.headers[column]))
        table.headers[column] += f" ({unit})"


def _unit_column(table: Table, columns: list[str], header: str, texts: list[str]) -> bool:
    """Apply a column of units. Return False if it holds something else, such as the names of generating units."""
    units = {text: _UNIT_CODES.get(text.upper()) or stated_unit(text) for text in dict.fromkeys(texts) if text}
    if len(set(units.values())) > 1:
        first, *rest = units
        other = next(text for text in rest if units[text] != units[first])
        cause = f"{quoted(other)} in row {table.row_numbers[texts.index(other)]} is not the first row's unit"
        raise asking(table.file, cause, "where", [f"{header}={text}" for text in units], header)
    text, unit = next(iter(units.items()), ("", None))
    if table.options.unit or not text or not table.headers.keys() & columns:
        return bool(unit)
    may_be_a_name = squashed(header) in ("unit", "unitname", "unitcode", "unittype") and not foreign_unit(text)
    if not unit and "mw" in columns and not may_be_a_name:
        cause = f"{quoted(text)} is none of the units MW, kW, MWh and kWh. If it stands for one, give --unit"
        raise InputError(Problem(table.file, cause, table.row_numbers[texts.index(text)], header))
    if text.upper() in _UNIT_CODES:
        table.notice(f"took {quoted(text)} under {quoted(header)} for {unit}. If that is wrong, give --unit")
    if not unit:
        return False
    for column in columns:
        _state_unit(table, column, unit, f"the column {quoted(header)}", table.row_numbers[0])
    if "price" in columns:
        table.headers["price"] += f" in {text}"  # which may say cents
    return True


def _measured(table: Table, schema: Schema) -> list[str]:
    """Return the columns that a whole row's quality speaks for."""
    columns = [schema.value] if schema.value else schema.columns
    return [column for column in columns if column in table.cells and column not in ("resource", "time")]


def _quality_column(table: Table, values: list[str], header: str, texts: list[str], good: set[str]) -> bool:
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
        rows = zip(texts, *map(table.text, values), strict=True)
        notice_quality(table, header, Counter(text for text, *cells in rows if text in bad and any(cells)))
        for column in values:
            table.cells[column] = [
                "" if mark in bad else text for mark, text in zip(texts, table.cells[column], strict=True)
            ]
    return bool(bad or estimated or good or quality.are_marks(distinct) or not quality.is_only_a_status(header))


def _refuse_doubtful(table: Table, header: str, texts: list[str], doubt: Doubt) -> None:
    distinct = [text for text in dict.fromkeys(texts) if text]
    if doubtful := list(filter(doubt.is_doubtful, distinct)):
        cause = f"row {table.row_numbers[texts.index(doubtful[0])]} is {quoted(doubtful[0])}, {doubt.why}"
        raise _choose_rows(table, header, cause, [text for text in distinct if not doubt.is_doubtful(text)])


def notice_quality(table: Table, header: str, counts: Counter[str]) -> None:
    table.notice_counts(f"took a value for missing where {quoted(header)} marks it", counts)


def _zone_column(table: Table, header: str, texts: list[str]) -> bool:
    named = set(texts) - {""}
    if [words(text) for text in named] in ([["local"]], [["local", "time"]]):
        return True
    if [words(text) for text in named] == [["pacific", "standard", "time"]]:  # Windows calls the zone this all year
        table.state_season("PST")
        return True
    if named and all(map(times.is_zone, named)) and hours.HOUR not in table.cells:
        for column in filter(is_time, list(table.cells)):
            stamped = {(at, zone): times.in_zone(at, zone) for at, zone in zip(table.cells[column], texts, strict=True)}
            table.cells[column] = [stamped[pair] for pair in zip(table.cells[column], texts, strict=True)]
        return True
    if len(named) == 1 and not zones.is_unknown_label(min(named)) and (zone := stated_zone(min(named))):
        table.options = replace(table.options, timezone=table.options.timezone or ZoneInfo(zone))
        return True
    if named and not table.options.timezone and squashed(header) != "zone":  # which may be a market's
        cause = f"{quoted(min(named))} does not settle the zone of the times. Give --timezone"
        raise InputError(Problem(table.file, cause, table.row_numbers[texts.index(min(named))], header))
    return False
