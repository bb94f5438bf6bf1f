"""The tariff table."""

from contextlib import suppress

from portal.core import clock
from portal.core.facts import TariffValue
from portal.core.tariff import PARAMETERS
from portal.files import limits, numbers, schema
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Storage, TableSpec, from_start


def read_tariff(table: Table, reading: ParsedFiles) -> None:
    names = table.values("parameter", _parameter, required=True)
    starts = table.instants("start", required=True)
    values, sources = table.names("value", required=True), table.names("source", longest=limits.NOTE_LENGTH)
    values = [_plain_number(value, table) for value in values]
    for index, (name, start, value) in enumerate(zip(names, starts, values, strict=True)):
        if start and start != clock.pacific_midnight(start.astimezone(clock.PACIFIC).date()):
            table.refuse(index, "start", f"a tariff value starts at Pacific midnight, and this is {clock.iso(start)}")
        if name and start and value:
            _check_value(table, reading, index, TariffValue(name, start, value))
    table.check()
    keys = list(zip(present(names), present(starts), strict=True))
    first = one_each(table, keys, {"value": values}, lambda key: f"{key[0]} from {clock.wall(key[1], '%Y-%m-%d')}")
    reading.dataset.tariff = [TariffValue(*key, values[index], sources[index]) for key, index in first.items()]


def _check_value(table: Table, reading: ParsedFiles, index: int, value: TariffValue) -> None:
    """Refuse a value out of range. If nothing will be stored, or a portal has accepted it before, give a notice."""
    parameter, named = PARAMETERS[value.parameter], f"{quoted(value.value)} for {value.parameter}"
    try:
        parameter.check(value.value)
    except ValueError as error:
        if reading.known.is_offline or reading.is_download or reading.known.holds_tariff_value(value):
            with suppress(ValueError):
                parameter.parse(value.value)
                table.notice(f"{named} in {table.place(index)} is unusual: a new value is {parameter.range_text}")
                return
        table.refuse(index, "value", f"{named} {error}")


def _parameter(text: str) -> str:
    for name in PARAMETERS:
        if schema.squashed(name) == schema.squashed(text):
            return name
    raise ValueError(f"is not one of {', '.join(PARAMETERS)}")


def _plain_number(text: str, table: Table) -> str:
    """Return a number in one spelling, however it was written. Words stay as they are."""
    try:
        return f"{numbers.parse(text, table.decimal_mark).normalize():f}"
    except ValueError:
        return text


TABLES = [
    TableSpec(
        "tariff",
        ("parameter", "start", "value"),
        ("source",),
        read=read_tariff,
        write=lambda facts: ((each.parameter, each.start, each.value, each.source) for each in facts.tariff),
        storage=Storage("records.TariffValue", ("parameter", "start_at"), resource=None, span=from_start),
    )
]
