"""The invoices table: a month's total, for a customer or for one of its resources."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from time import strptime

from portal.core import clock
from portal.core.facts import Dataset, Invoice
from portal.files import limits, times
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, one_each, present, suggestion
from portal.files.table import Table
from portal.files.tables.spec import Cells, Columns, Storage, TableSpec, attributes, no_span

# A spreadsheet shows a month that was typed as 2025-06 as "Jun-25", or as a date.
_MONTHS = ("%Y %m", "%m %Y", "%Y%m", "%b %Y", "%B %Y", "%Y %b", "%b %y", "%B %y")


def month_of(text: str) -> date:
    """Return the first day of the month that the text names. A date names a month if it is its first or last day.

    >>> {str(month_of(text)) for text in ("2025-06", "June 2025", "Jun-25", "6/1/2025", "30.06.2025")}
    {'2025-06-01'}
    """
    spaced = " ".join(text.translate(str.maketrans("-/.,", "    ")).split())
    for pattern in _MONTHS:
        with suppress(ValueError):
            day = date(*strptime(spaced, pattern)[:3])
            if limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
                return day
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            day = times.parse(text, order).date()
            if 1 in (day.day, (day + timedelta(days=1)).day):
                return day.replace(day=1)
    raise ValueError("is not a month. Write it as 2025-06")


def read_invoices(table: Table, reading: ParsedFiles) -> None:
    customers, plants = reading.customers(table, "customer"), reading.resources(table, required=False)
    months = table.values("month", month_of, required=True)
    cents = table.scaled("charge", 100, limits.BILLED, signed=True, required=True)
    whs = table.quantities("kwh", "kWh", 1000, limits.BILLED, signed=True)
    numbers, invoiced = table.names("invoice"), table.instants("invoice_date")
    dates = [at and at.astimezone(table.options.timezone or clock.PACIFIC).date() for at in invoiced]
    reading.check_past(table, "month", [clock.pacific_midnight(month) if month else None for month in months])
    reading.check_past(table, "invoice_date", invoiced)
    table.check()
    if not reading.known.takes_any_name:
        _check_owners(table, reading, customers, plants)
    columns: dict[str, Sequence[object]] = {"charge": cents, "kwh": whs, "invoice": numbers, "invoice_date": dates}
    first = one_each(table, list(zip(customers, months, plants, strict=True)), columns, lambda _: "this month's total")
    charges = [Decimal(each).scaleb(-2) for each in present(cents)]
    kwhs = [None if each is None else Decimal(each).scaleb(-3) for each in whs]
    rows = list(map(Invoice, customers, present(months), charges, plants, kwhs, numbers, dates))
    reading.dataset.invoices = [rows[index] for index in first.values()]


def _check_owners(table: Table, reading: ParsedFiles, customers: list[str], plants: list[str]) -> None:
    """Refuse a misspelt customer, whose total would be compared with no charge at all."""
    owned = {(each.customer, each.name) for each in reading.dataset.resources.values()} | {*reading.known.owners()}
    listed = {customer for customer, _ in owned}
    for index, (customer, plant) in enumerate(zip(customers, plants, strict=True)):
        if customer not in listed:
            cause = f"{quoted(customer)} has no plant or load. {suggestion(customer, listed, 'resources')}"
            table.refuse(index, "customer", cause)
        elif plant and (customer, plant) not in owned:
            table.refuse(index, "resource", f"{quoted(plant)} does not belong to {quoted(customer)}")


def _written(facts: Dataset) -> Iterator[Cells]:
    for each in facts.invoices:
        yield each.customer, f"{each.month:%Y-%m}", each.charge, each.plant, each.kwh, each.invoice, each.invoice_date


def _stored(facts: Dataset) -> Iterator[Columns]:
    for each in facts.invoices:
        figures = {"cents": int(each.charge * 100), "wh": None if each.kwh is None else int(each.kwh * 1000)}
        named = attributes(each, "customer", "plant", "invoice", "invoice_date")
        yield {"start_at": clock.pacific_midnight(each.month)} | figures | named


TABLES = [
    TableSpec(
        "invoices",
        ("customer", "month", "charge"),
        ("resource", "kwh", "invoice", "invoice_date"),
        read=read_invoices,
        write=_written,
        storage=Storage("records.Invoice", ("start_at", "customer_id", "plant"), _stored, resource=None, span=no_span),
    )
]
