"""Reads for pages and the API. Each starts from the viewer, at the gate."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import F, QuerySet, Sum, Window

from portal.accounts import gate
from portal.accounts.models import Customer
from portal.billing.kinds import KINDS
from portal.billing.statements import unsettled
from portal.billing.statements.drafts import Pending
from portal.billing.statements.models import Cause, Line, Posting, Statement

CUSTOMERS_A_PAGE = 10


def customers(viewer: gate.Viewer) -> QuerySet[Customer]:
    return gate.visible(viewer, Customer).order_by("name")


def statements(viewer: gate.Viewer) -> QuerySet[Statement]:
    return gate.visible(viewer, Statement).select_related("customer", "issued_by").order_by("-pk")


def lines(viewer: gate.Viewer) -> QuerySet[Line]:
    return gate.visible(viewer, Line).select_related("statement__customer", "adjusts__statement")


def unlink_closed(viewer: gate.Viewer, shown: Sequence[Line]) -> None:
    """Empty the `item_url` of each line whose charge's page is closed to the viewer, such as a former customer."""
    for key in () if gate.is_staff(viewer) else {line.kind for line in shown}:
        its_lines = [line for line in shown if line.kind == key]
        closed = KINDS[key].closed_to(viewer, {(line.item, line.revision) for line in its_lines})
        for line in its_lines:
            if (line.item, line.revision) in closed:
                line.item_url = ""


def ledger(viewer: gate.Viewer, customer: Customer) -> QuerySet[Line]:
    """Return the customer's lines, newest first, each with the `balance` that it left."""
    running = Window(Sum("cents"), order_by=F("pk").asc())
    return lines(viewer).filter(statement__customer=customer).annotate(balance=running).order_by("-pk")


def balances(viewer: gate.Viewer, customer: Customer) -> dict[int, int]:
    """Return the balance that each of the customer's lines left, by its id."""
    rows: QuerySet[Any] = ledger(viewer, customer)
    return dict(rows.values_list("pk", "balance"))


@dataclass(frozen=True, slots=True)
class Totals:
    charges: int
    corrections: int
    decisions: int
    unbalanced: list[str]  # statements whose total, lines and postings disagree

    @property
    def net(self) -> int:
        return self.charges + self.corrections + self.decisions


def totals(viewer: gate.Viewer, customer: Customer) -> Totals:
    stated = list(statements(viewer).filter(customer=customer).values_list("pk", "number", "cents"))
    its_lines = lines(viewer).filter(statement__customer=customer).order_by()
    by_cause, by_lines = Counter[str](), Counter[int]()
    for statement, cause, cents in its_lines.values_list("statement", "cause").annotate(Sum("cents")):
        by_cause[cause] += cents
        by_lines[statement] += cents
    postings = gate.visible(viewer, Posting).filter(line__statement__customer=customer).order_by()
    by_postings = dict(postings.values_list("line__statement").annotate(Sum("cents")))
    return Totals(
        charges=by_cause.get(Cause.CHARGE, 0),
        corrections=by_cause.get(Cause.CORRECTION, 0),
        decisions=by_cause.get(Cause.DECISION, 0),
        unbalanced=[number for pk, number, cents in stated if not cents == by_lines.get(pk) == by_postings.get(pk)],
    )


@dataclass(slots=True)
class Month:
    """A month's charges that are not yet issued."""

    ready: int = 0
    cents: int = 0
    held: int = 0
    customers: set[int] = field(default_factory=set)
    held_cents: int = 0


@dataclass(frozen=True, slots=True)
class Outstanding:
    months: list[tuple[date, Month]]
    corrections: list[tuple[Customer, Pending]]
    page: "Page[Customer] | None" = None  # of the customers whose issued charges have changed


def outstanding(
    whose: QuerySet[Customer], now: datetime, *, by_month: bool = True, page: str | None = None
) -> Outstanding:
    """Return what is not yet issued. With `page`, work out the corrections of only that page of customers."""
    backlog = unsettled.Backlog([customer.pk for customer in whose], now)
    changed = backlog.changed()
    size = CUSTOMERS_A_PAGE if page else len(changed) or 1
    shown = Paginator([customer for customer in whose if customer.pk in changed], size).get_page(page)
    corrections: dict[int, list[Pending]] = {customer.pk: [] for customer in shown}
    for book in backlog.books(corrections, unissued=False):
        corrections[book.customer_id] += book.corrections
    return Outstanding(
        _months(backlog) if by_month else [],
        [(customer, pending) for customer in shown for pending in corrections[customer.pk]],
        shown,
    )


def unissued(whose: QuerySet[Customer], now: datetime) -> list[tuple[date, Month]]:
    """Return each month that has charges to issue, the latest first."""
    return _months(unsettled.Backlog([customer.pk for customer in whose], now))


def _months(backlog: unsettled.Backlog) -> list[tuple[date, Month]]:
    months = defaultdict[date, Month](Month)
    for tally in backlog.tallies():
        month = months[tally.month]
        month.customers.add(tally.customer_id)
        if tally.is_set_apart:
            month.held += tally.number
            month.held_cents += tally.cents
        else:
            month.ready += tally.number
            month.cents += tally.cents
    return sorted(months.items(), key=lambda pair: pair[0], reverse=True)
