"""The list of months' totals."""

from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_GET

from ftc.charges.filters import OwnedForm
from ftc.invoices import queries
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 6
_COLUMNS = [
    Column("month", lambda row: f"{row.invoice.month:%Y-%m}", "Month", "start_at"),
    columns.text("customer", "invoice__customer__name", field="customer__name"),
    columns.text("resource", "invoice__plant", "For", "plant"),
    columns.text("invoice", "invoice__invoice", field="invoice"),
    columns.dollars("billed", "invoice__cents", "Billed", "cents"),
    columns.dollars("recomputed", lambda row: row.recomputed, "We compute"),
    columns.dollars("difference", lambda row: row.difference, "Difference"),
    columns.links("Answer"),
]


def listing(request: HttpRequest, form: OwnedForm) -> Listing:
    """List the totals for the customer and the resource that the filter names."""
    rows, chosen = queries.invoices(request.user), form.cleaned_data
    if chosen.get("customer"):
        rows = rows.filter(customer__name=chosen["customer"])
    if name := chosen.get("resource"):
        rows = rows.filter(Q(plant=name) | Q(plant="", customer__resources__name=name)).distinct()
    return Listing(
        request,
        "Months' totals",
        _COLUMNS,
        rows if form.is_valid() else rows.none(),
        size=PAGE_SIZE,
        complete=lambda some: queries.listed(request.user, some),
        prefix="totals",
        keeps=["customer", "resource"],
        file_path=reverse("invoices-file"),
    )


@require_GET
def download(request: HttpRequest) -> HttpResponse:
    if not (form := OwnedForm(request.GET, request.user)).is_valid():
        raise Http404
    return pages.download(listing(request, form), request.GET.get("totals-download", "csv"))
