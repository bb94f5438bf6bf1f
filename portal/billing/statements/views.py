"""What was issued: statements, their lines and files, and each customer's ledger."""

from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_safe

from portal.audit import downloads
from portal.billing.statements import exports, queries, rows
from portal.billing.statements.models import Line
from portal.documents import csvfile
from portal.documents.names import file_name
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.web.forms import DayRangeForm

PAGE_SIZE = 50
_STATEMENTS = [
    columns.text("number", "number", "Number"),
    Column("form", "form"),
    columns.text("customer", "customer_name", "Customer"),
    Column("month", lambda each: f"{each.month:%Y-%m}", "For", "month"),
    Column("issued", "issued_at", "Issued"),
    columns.dollars("total", "cents", "Total"),
    columns.text("note", "note"),
]
_LINES = [
    columns.text("statement", "statement__number", "On"),
    columns.number("line", "position"),
    Column("issued", "statement__issued_at", "Issued"),
    Column("cause", "cause", "Cause", searched=True),
    Column("kind", "kind"),
    columns.text("description", "title", "For"),
    Column("start", "start_at"),
    columns.dollars("amount", "cents", "Amount"),
    columns.dollars("billed_to_date", lambda line: line.balance, "Billed to date"),
    columns.text("note", "note"),
]


class _Days(DayRangeForm):
    """The days on which something was issued."""

    def apply(self, rows: QuerySet[Any], column: str) -> QuerySet[Any]:
        return rows.filter(self.within(column)) if self.is_valid() else rows.none()


@require_safe
def statement_list(request: HttpRequest) -> HttpResponse:
    customers, form = queries.customers(request.user), _Days(request.GET)
    issued = form.apply(queries.statements(request.user), "issued_at")
    context = {
        "list": Listing(request, "Statements", _STATEMENTS, issued, form=form, size=PAGE_SIZE),
        "customers": customers,
        "outstanding": queries.outstanding(
            customers, timezone.now(), by_month=False, page=request.GET.get("corrections") or "1"
        ),
    }
    return pages.respond(request, "statements/list.html", context)


@require_safe
def statement_detail(request: HttpRequest, pk: int) -> HttpResponse:
    statement = get_object_or_404(queries.statements(request.user), pk=pk)
    sections = rows.sections(statement)
    queries.unlink_closed(request.user, [section.line for section in sections])
    context = {
        "statement": statement,
        "sections": sections,
        "set_apart": rows.set_apart(statement),
        "later": queries.lines(request.user).filter(adjusts__statement=statement),
    }
    return render(request, "statements/detail.html", context)


@require_GET
def statement_file(request: HttpRequest, pk: int, suffix: str, for_excel: bool = True) -> HttpResponse:
    statement = get_object_or_404(queries.statements(request.user), pk=pk)
    if suffix not in exports.FORMATS:
        raise Http404
    build, content_type = exports.FORMATS[suffix]
    name = file_name(str(statement), suffix=suffix)
    content = csvfile.for_excel(build(statement)) if for_excel and suffix == "csv" else build(statement)
    return downloads.send(request, name, content, content_type, statement.customer_id, statement.get_absolute_url())


@require_safe
def line_detail(request: HttpRequest, pk: int, position: int) -> HttpResponse:
    lines = queries.lines(request.user)
    line = get_object_or_404(lines, statement__pk=pk, position=position)
    queries.unlink_closed(request.user, [line])
    history = lines.filter(statement__customer=line.statement.customer_id, kind=line.kind, item=line.item)
    context = {
        "line": line,
        "section": rows.section(line, line.postings.all()),
        "history": history,
        "panel": line.basis and line.of_kind.changes(request.user, line.basis["before"], line.basis["after"]),
    }
    return render(request, "statements/line.html", context)


@require_safe
def ledger(request: HttpRequest, customer_id: int) -> HttpResponse:
    customer = get_object_or_404(queries.customers(request.user), pk=customer_id)
    form, every = _Days(request.GET), queries.lines(request.user).filter(statement__customer=customer)
    lines = form.apply(every.select_related(None).select_related("statement").order_by("-pk"), "statement__issued_at")
    # A balance counts every earlier line, whichever of them the filters leave.
    balances = cache(lambda: queries.balances(request.user, customer))

    def with_balances(some: list[Line]) -> list[Line]:
        for line in some:
            vars(line)["balance"] = balances()[line.pk]
        return some

    context = {
        "customer": customer,
        "totals": queries.totals(request.user, customer),
        "list": Listing(
            request, f"Ledger of {customer}", _LINES, lines, form=form, size=PAGE_SIZE, complete=with_balances
        ),
        "outstanding": queries.outstanding(
            queries.customers(request.user).filter(pk=customer.pk), timezone.now(), by_month=False
        ),
    }
    return pages.respond(request, "statements/ledger.html", context)
