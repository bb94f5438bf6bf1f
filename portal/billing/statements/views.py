"""What was issued: statements, their lines and files, and each customer's ledger."""

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_safe

from portal.accounts import gate
from portal.audit import downloads
from portal.billing.statements import exports, queries, rows
from portal.documents import csvfile
from portal.documents.names import file_name

PAGE_SIZE = 50


@require_safe
def statement_list(request: HttpRequest) -> HttpResponse:
    customers = queries.customers(request.user)
    context = {
        "page": Paginator(queries.statements(request.user), PAGE_SIZE).get_page(request.GET.get("page")),
        "customers": customers,
        "outstanding": queries.outstanding(
            customers, timezone.now(), by_month=gate.is_staff(request.user), page=request.GET.get("corrections") or "1"
        ),
    }
    return render(request, "statements/list.html", context)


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
    lines = queries.ledger(request.user, customer).select_related(None).select_related("statement")
    context = {
        "customer": customer,
        "totals": queries.totals(request.user, customer),
        "page": Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page")),
        "outstanding": queries.outstanding(
            queries.customers(request.user).filter(pk=customer.pk), timezone.now(), by_month=False
        ),
    }
    return render(request, "statements/ledger.html", context)
