"""Months' totals, and the answer for each."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.db.models.functions import TruncMonth

from ftc.charges import month_totals
from ftc.charges import queries as charges
from ftc.charges.inputs import for_period
from ftc.invoices.models import SuppliedFile
from ftc.rules import beside, months
from ftc.rules import invoices as rules
from portal.accounts import gate
from portal.billing import money
from portal.core import clock
from portal.records import queries as stored
from portal.records.models import Bill, Invoice, Resource


def invoices(viewer: gate.Viewer) -> QuerySet[Invoice]:
    rows = gate.visible(viewer, Invoice).select_related("customer", "origin__by")
    return rows.order_by("-start_at", "customer__name", "plant")


def resources(viewer: gate.Viewer, invoice: Invoice) -> QuerySet[Resource]:
    """Return the resources that the invoice is for, which its customer held at some time in the month."""
    start, stop = clock.pacific_month(invoice.month)
    rows = gate.visible(viewer, Resource).filter(customer=invoice.customer_id).select_related("customer")
    rows = rows.exclude(held_from__gte=stop).exclude(held_until__lte=start).order_by("name", "pk")
    return rows.filter(name=invoice.plant) if invoice.plant else rows


def supplied_files(viewer: gate.Viewer, invoice: Invoice) -> QuerySet[SuppliedFile]:
    rows = gate.visible(viewer, SuppliedFile).filter(resource__in=resources(viewer, invoice), month=invoice.month)
    return rows.select_related("resource", "by").order_by("pk")


def checked(viewer: gate.Viewer, invoice: Invoice) -> rules.Checked:
    """Answer from today's records, and again with BPA's supporting data if any is loaded. It can take seconds."""
    theirs: dict[int, beside.Supplied] = defaultdict(beside.Supplied)
    for file in supplied_files(viewer, invoice).filter(set_aside=False):
        theirs[file.resource_id] |= file.facts()
    period, tariff = months.minutes_of(invoice.month), stored.tariff()
    pairs = ((row, theirs.get(row.pk)) for row in resources(viewer, invoice))
    plants = [(for_period(row, period, tariff, its.orders if its else ()), its) for row, its in pairs]
    return rules.check(invoice.fact(), plants)


@dataclass(frozen=True, slots=True)
class Listed:
    invoice: Invoice
    recomputed: Decimal

    @property
    def difference(self) -> Decimal:
        return self.invoice.charge - self.recomputed


def listed(viewer: gate.Viewer, rows: Iterable[Invoice]) -> list[Listed]:
    """Return each invoice with the total of its stored charges, which takes no search."""
    if not (rows := list(rows)):
        return []
    plants = gate.visible(viewer, Resource).filter(customer__in={row.customer_id for row in rows})
    owners = {pk: (customer_id, name) for pk, customer_id, name in plants.values_list("pk", "customer", "name")}
    cents = Counter[tuple[int, str, date]]()
    for month in {row.month for row in rows}:
        customers = {row.customer_id for row in rows if row.month == month}
        its = charges.charges(viewer).filter(resource__customer__in=customers)
        for pk, amount in month_totals.recomputed(its, month).items():
            customer_id, name = owners[pk]
            cents.update({(customer_id, name, month): amount, (customer_id, "", month): amount})
    return [Listed(row, money.amount(cents[row.customer_id, row.plant, row.month])) for row in rows]


class Billed(NamedTuple):
    customer_id: int
    resource: str | None  # None: the total is for all the customer's resources
    month: date
    amount: Decimal


def billed(viewer: gate.Viewer, first_month: date, last_month: date) -> list[Billed]:
    """Return what was billed in those months, counting nothing twice.

    A customer's total for a month stands for all its resources, and a resource's total for all its intervals.
    """
    span = {"start_at__gte": clock.pacific_midnight(first_month), "start_at__lt": clock.pacific_month(last_month)[1]}
    intervals = gate.visible(viewer, Bill).filter(**span).annotate(month=TruncMonth("start_at", tzinfo=clock.PACIFIC))
    sums = intervals.values_list("resource__customer", "resource__name", "month").annotate(Sum("cents"))
    cents = {(customer_id, name, at.date()): amount for customer_id, name, at, amount in sums}
    for row in gate.visible(viewer, Invoice).filter(**span):
        cents[row.customer_id, row.plant, row.month] = row.cents
    return [
        Billed(customer_id, name or None, month, money.amount(amount))
        for (customer_id, name, month), amount in sorted(cents.items())
        if not name or (customer_id, "", month) not in cents
    ]
