"""The waivers and bills tables."""

from collections.abc import Sequence
from decimal import Decimal

from portal.core import clock
from portal.core.facts import Bill, Penalty, Waiver
from portal.files import limits
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table

_SHARE_SCALE = 10**6


def read_waivers(table: Table, reading: ParsedFiles) -> None:
    resources, reasons = reading.resources(table), table.names("reason", required=True, longest=limits.NOTE_LENGTH)
    starts = table.instants("start", required=True, series=resources)
    stops = table.instants("stop", required=True, series=resources, ends_span=True)
    shares = [Decimal(1) if n is None else Decimal(n) / _SHARE_SCALE for n in table.scaled("share", _SHARE_SCALE, 1)]
    penalties = [each or Penalty.FTC for each in table.choices("penalty", Penalty)]
    check_spans(table, starts, stops)
    table.check()
    keys = list(zip(resources, starts, stops, penalties, strict=True))
    first = one_each(table, keys, {"reason": reasons, "share": shares}, lambda _: "this waiver")
    rows = list(map(Waiver, resources, present(starts), present(stops), reasons, shares))
    for index in first.values():
        its = reading.dataset.waivers if penalties[index] is Penalty.FTC else reading.dataset.deviation_waivers
        its.append(rows[index])


def read_bills(table: Table, reading: ParsedFiles) -> None:
    resources = reading.resources(table)
    starts = table.instants("start", required=True, series=resources)
    whs = table.quantities("kwh", "kWh", 1000, limits.BILLED, signed=True, required=True)
    cents = table.scaled("charge", 100, limits.BILLED, signed=True, required=True)
    invoices = table.names("invoice")
    zone = table.options.timezone or clock.PACIFIC
    invoiced = table.instants("invoice_date")
    dates = [at and at.astimezone(zone).date() for at in invoiced]
    reading.check_past(table, "start", starts)
    reading.check_past(table, "invoice_date", invoiced)
    for index, start in enumerate(starts):
        if start and start != clock.instant(clock.floor_to(clock.down(start), clock.INTERVAL)):
            table.refuse(index, "start", f"{quoted(table.text('start')[index])} is not the start of an interval")
    table.check()
    columns: dict[str, Sequence[object]] = {"kwh": whs, "charge": cents, "invoice": invoices, "invoice_date": dates}
    first = one_each(table, list(zip(resources, starts, strict=True)), columns, lambda _: "this interval")
    kwhs, charges = [Decimal(n).scaleb(-3) for n in present(whs)], [Decimal(n).scaleb(-2) for n in present(cents)]
    rows = list(map(Bill, resources, present(starts), kwhs, charges, invoices, dates))
    reading.dataset.bills = [rows[index] for index in first.values()]
