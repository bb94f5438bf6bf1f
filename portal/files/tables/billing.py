"""The waivers and bills tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from portal.core import clock
from portal.core.facts import Bill, Dataset, Penalty, Waiver
from portal.files import limits
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Columns, Storage, TableSpec, attributes, no_span, one_minute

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


def _waivers(facts: Dataset) -> Iterator[tuple[Waiver, Penalty]]:
    yield from ((each, Penalty.FTC) for each in facts.waivers)
    yield from ((each, Penalty.DEVIATION) for each in facts.deviation_waivers)


def _stored_waivers(facts: Dataset) -> Iterator[Columns]:
    for each, penalty in _waivers(facts):
        key = {"resource": each.resource, "start_at": each.start, "stop_at": each.stop, "penalty": penalty.value}
        yield key | {"reason": each.reason, "millionths": int(each.share * _SHARE_SCALE)}


def _stored_bills(facts: Dataset) -> Iterator[Columns]:
    for bill in facts.bills:
        row = {"start_at": bill.start, "wh": int(bill.kwh * 1000), "cents": int(bill.charge * 100)}
        yield row | attributes(bill, "resource", "invoice", "invoice_date")


TABLES = [
    TableSpec(
        "waivers",
        ("resource", "start", "stop", "reason"),
        ("share", "penalty"),
        read=read_waivers,
        write=lambda facts: ((w.resource, w.start, w.stop, w.reason, w.share, of) for w, of in _waivers(facts)),
        storage=Storage("records.Waiver", ("start_at", "stop_at", "penalty"), _stored_waivers),
    ),
    TableSpec(
        "bills",
        ("resource", "start", "kwh", "charge"),
        ("invoice", "invoice_date"),
        read=read_bills,
        write=lambda facts: ((b.resource, b.start, b.kwh, b.charge, b.invoice, b.invoice_date) for b in facts.bills),
        storage=Storage("records.Bill", ("start_at",), _stored_bills, span=one_minute, recalculates=no_span),
    ),
]
