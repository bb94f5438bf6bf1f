"""What a claim can start from: a month's bill, or one charge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.urls import reverse

from ftc.charges import jobs
from ftc.charges import queries as charges
from ftc.charges.models import Charge
from ftc.claims.cases import Case
from ftc.claims.models import Kind
from ftc.invoices import queries as invoices
from ftc.rules import bills, gaps
from ftc.rules import invoices as search
from ftc.rules.months import Judged
from portal.accounts.models import Customer, User
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.records.models import Invoice, Resource


@dataclass(frozen=True, slots=True)
class Matter:
    customer: Customer
    plant: str  # blank for all the customer's
    month: date
    resources: Sequence[Resource]
    charge: Charge | None
    link: str
    case: Case
    gaps: Sequence[str]
    behind: bool  # stored data was waiting for a worker

    def billed_at(self, amount: Decimal | None) -> Case:
        """Return a charge's case if that is what BPA billed for it, with the search for what explains it."""
        if amount is None:
            return replace(self.case, checked=None, bills=())
        stated = facts.Invoice(self.customer.name, self.month, amount, self.plant)
        checked = search.Checked(search.explained(stated, self.case.episodes, list(self.gaps)))
        by_interval = self.case.bills if bills.totals(self.case.bills).billed == amount else ()
        return replace(self.case, checked=checked, bills=by_interval)


def of_invoice(user: User, invoice: Invoice, kind: Kind) -> Matter:
    customer, resources = invoice.customer, list(invoices.resources(user, invoice))
    behind, checked = jobs.behind([each.pk for each in resources]), invoices.checked(user, invoice)
    subject = f"{invoice.plant or customer}, {invoice.month:%B %Y}"
    case = Case(kind, customer.name, customer.simulated, subject, checked.ours.episodes, checked)
    case = replace(case, invoice=invoice.invoice, invoice_date=invoice.invoice_date)
    link = invoice.get_absolute_url()
    return Matter(customer, invoice.plant, invoice.month, resources, None, link, case, checked.ours.gaps, behind)


def of_charge(user: User, charge: Charge, kind: Kind) -> Matter:
    resource, customer, behind = charge.resource, charge.resource.customer, jobs.behind([charge.resource_id])
    version = charges.versions(user, charge).get(pk=charge.current_id or 0)
    result, inputs = version.assessment(), version.assessed_from()
    episode = Judged(result, inputs, MinuteRange(clock.floor_to(result.frame.start, clock.INTERVAL), result.frame.stop))
    subject = f"{resource.name}, {clock.minute_text(version.start_at)}"
    case = Case(kind, customer.name, customer.simulated, subject, [episode], bills=charges.bills(user, charge, result))
    month, link = clock.pacific_date(version.start_at).replace(day=1), reverse("charge", args=[charge.pk])
    totals = invoices.invoices(user).filter(customer=customer, start_at=clock.pacific_midnight(month))
    total = totals.filter(plant__in=[resource.name, ""]).order_by("-plant").first()
    if bill := next((each.bill for each in case.bills if each.bill), total):
        case = replace(case, invoice=bill.invoice, invoice_date=bill.invoice_date)
    return Matter(
        customer, resource.name, month, [resource], charge, link, case, gaps.gaps([inputs], [episode]), behind
    )
