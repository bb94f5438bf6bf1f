"""What is not yet issued: one customer's month, line by line, and a correction that waits to be."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime

from django import forms
from django.core.paginator import Page, Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.billing.kinds import KINDS
from portal.billing.statements import operations, queries, rows, unsettled
from portal.billing.statements.drafts import Pending, month_of
from portal.billing.statements.models import Statement
from portal.billing.statements.operations import RefusedError
from portal.billing.statements.subledger import Subledger
from portal.files import limits

CUSTOMERS_A_PAGE = 1
_REASON = forms.CharField(required=False, max_length=1000)


@dataclass(frozen=True, slots=True)
class _Sheet:
    """One customer's part of the review."""

    customer: Customer
    pendings: list[Pending]
    ticked: set[str]
    reason: str
    issued: list[Statement]

    @property
    def groups(self) -> list[tuple[str, list[Pending]]]:
        ready = [each for each in self.pendings if not each.held]
        return [
            ("Set apart", [each for each in self.pendings if each.held]),
            ("Charges", [each for each in ready if not each.is_correction]),
            ("Corrections to earlier statements", [each for each in ready if each.is_correction]),
        ]

    @property
    def cents(self) -> int:
        return sum(each.cents for each in self.pendings if each.token in self.ticked)

    @property
    def can_issue(self) -> bool:
        return any(not each.blocked for each in self.pendings)


@require_http_methods(["GET", "HEAD", "POST"])
def month_review(request: HttpRequest, year: int, number: int) -> HttpResponse:
    staff, now, error = gate.staff(request.user), timezone.now(), ""
    if not (limits.FIRST_YEAR <= year <= limits.LAST_YEAR and 1 <= number <= 12):
        raise Http404
    month = date(year, number, 1)
    if request.method == "POST":
        try:
            issued = _issue_month(request, staff, month, now)
            return redirect(issued[0] if len(issued) == 1 else "statements")
        except RefusedError as refusal:
            error = str(refusal)
    page, sheets = _sheets(request, month, now)
    context = {
        "month": month,
        "unfinished": month >= month_of(now),
        "sheets": sheets,
        "page": page,
        "error": error,
    }
    return render(request, "statements/review.html", context, status=409 if error else 200)


def _sheets(request: HttpRequest, month: date, now: datetime) -> tuple["Page[Customer]", list[_Sheet]]:
    """Return one page of the customers who have something for the month, and work out only their lines."""
    customers, lines = list(queries.customers(request.user)), Counter[int]()
    if asked := request.POST.get("customer") or request.GET.get("customer"):
        customers = [each for each in customers if asked in ("all", str(each.pk))]
    backlog = unsettled.Backlog([each.pk for each in customers], now)
    for tally in backlog.tallies(month):
        lines[tally.customer_id] += tally.number
    for book in backlog.books(backlog.changed() - lines.keys(), unissued=False):
        lines[book.customer_id] += sum(each.month <= month for each in book.corrections)
    statements = queries.statements(request.user).filter(month=month).reverse()
    done = set(statements.values_list("customer", flat=True))
    # Those with nothing left go last, so that the first page is always the next to issue.
    listed = sorted((each for each in customers if lines[each.pk] or each.pk in done), key=lambda c: not lines[c.pk])
    page = Paginator(listed, CUSTOMERS_A_PAGE).get_page(request.GET.get("page"))
    shown, issued = list(page), defaultdict(list)
    for statement in statements.filter(customer__in=shown):
        issued[statement.customer_id].append(statement)
    books = backlog.books([each.pk for each in shown], month=month)
    unsettled.for_month(books, month)
    offers = (operations.offered_from((book for book in books if book.customer_id == c.pk), month) for c in shown)
    return page, [_sheet(request, each, its, issued[each.pk]) for each, its in zip(shown, offers, strict=True)]


def _sheet(request: HttpRequest, customer: Customer, pendings: list[Pending], issued: list[Statement]) -> _Sheet:
    ticked = {each.token for each in pendings if not each.held}
    if request.method == "POST":  # a line that has changed comes back unticked
        ticked = set(request.POST.getlist(f"lines-{customer.pk}"))
    return _Sheet(customer, pendings, ticked, request.POST.get(f"reason-{customer.pk}", ""), issued)


@transaction.atomic
def _issue_month(request: HttpRequest, staff: User, month: date, now: datetime) -> list[Statement]:
    issued, asked = [], request.POST.get("customer")
    for customer in queries.customers(staff).order_by("pk"):  # one order for everyone prevents deadlock
        tokens = request.POST.getlist(f"lines-{customer.pk}")
        if tokens and asked in ("all", str(customer.pk)):
            try:
                issued.append(operations.issue(staff, customer, month, tokens, now, _reason(request, customer)))
            except RefusedError as refusal:
                raise RefusedError(f"{customer}: {refusal}") from None
    if not issued:
        raise RefusedError("Choose at least one line to issue.")
    return issued


def _reason(request: HttpRequest, customer: Customer) -> str:
    try:
        return str(_REASON.clean(request.POST.get(f"reason-{customer.pk}")))
    except forms.ValidationError as error:
        raise RefusedError(f"The note cannot be used. {error.messages[0]}") from None


@require_http_methods(["GET", "HEAD", "POST"])
def correction(request: HttpRequest, customer_id: int, kind: str, item: int) -> HttpResponse:
    """Show a correction that is not yet issued, or issue it. The customer can see it as soon as it exists."""
    customer = get_object_or_404(queries.customers(request.user), pk=customer_id)
    now, error = timezone.now(), ""
    if kind not in KINDS:
        raise Http404
    if request.method == "POST":
        staff, tokens = gate.staff(request.user), request.POST.getlist("token")
        try:
            return redirect(operations.issue(staff, customer, None, tokens, now, _reason(request, customer)))
        except RefusedError as refusal:
            error = str(refusal)
    book = Subledger(customer.pk, KINDS[kind], now)
    pending = next((each for each in book.corrections if item in each.items), None)
    if not pending:
        if item in book.last:  # it has been issued, or a later change has undone it
            return redirect(book.last[item])
        raise Http404
    queries.unlink_closed(request.user, [draft.line for draft in pending.drafts])
    context = {
        "customer": customer,
        "pending": pending,
        "sections": [rows.section(draft.line, draft.postings) for draft in pending.drafts],
        "panel": book.kind.changes(request.user, pending.line.basis["before"], pending.line.basis["after"]),
        "reason": request.POST.get(f"reason-{customer.pk}", ""),
        "error": error,
    }
    return render(request, "statements/correction.html", context, status=409 if error else 200)
