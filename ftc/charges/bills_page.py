"""A month's bill against what the rules give, by interval or by resource."""

from dataclasses import dataclass

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_GET, require_safe

from ftc.charges import bills, jobs
from ftc.rules.bills import totals
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 50
_BY_INTERVAL = [
    columns.text("resource", "check__resource", "Resource"),
    Column("start", "check__at", "Interval"),
    columns.text("invoice", "check__bill__invoice"),
    columns.thousandths("billed_kwh", "check__bill__kwh"),
    columns.thousandths("recomputed_kwh", "check__recomputed_kwh"),
    columns.dollars("billed", "check__billed", "Billed"),
    columns.dollars("recomputed", "check__recomputed", "Recomputed"),
    columns.dollars("difference", "check__difference", "Difference"),
    columns.text("reason", "check__why", "Why"),
    Column("entered_by", "entered_by"),
]
_BY_RESOURCE = [
    columns.text("resource", "resource", "Resource"),
    *(columns.dollars(name, name, name.capitalize()) for name in ("billed", "recomputed", "difference")),
]


@dataclass(frozen=True, slots=True)
class _Intervals:
    """The month's rows, of which only a page is ever explained. The page that was asked for is at hand."""

    form: bills.BillFilter
    first: int
    summed: bills.Summed

    def count_to(self, most: int) -> int:
        return self.summed.shown

    def __getitem__(self, part: slice) -> list[bills.Row]:
        return (self.summed if part.start == self.first else self.form.summed(part.start, PAGE_SIZE)).rows


@require_safe
def bill_list(request: HttpRequest) -> HttpResponse:
    form = bills.BillFilter(request.GET, request.user)
    waiting = jobs.waiting(form.resources).first() if form.resources else None
    if (plants := form.by_plant()) is None:
        listing = _by_interval(request, form)
        first = (listing.number - 1) * PAGE_SIZE
        found = form.summed(first, PAGE_SIZE)
        listing.quick, sums, count = _Intervals(form, first, found), found.totals, found.count
    else:
        shown = [each for each in plants if each.difference or not form.cleaned_data["differences"]]
        listing = Listing(request, "Bill check", _BY_RESOURCE, shown, form=form, size=PAGE_SIZE)
        sums, count = totals(plants), len(plants)
    context = {
        "form": form,
        "list": listing,
        "totals": sums,
        "count": count,
        "by_plant": bool(plants),
        "waiting": waiting,
    }
    if count:
        simulated = gate.visible(request.user, Customer).filter(simulated=True)
        context["simulated"] = form.owned(form.bills).filter(resource__customer__in=simulated).exists()
    return pages.respond(request, "charges/bills.html", context)


@require_GET
def bill_csv(request: HttpRequest) -> HttpResponse:
    """Send every interval, however many resources there are."""
    form = bills.BillFilter(request.GET, request.user)
    if not form.is_valid() or not form.first_date:
        raise Http404
    return pages.download(_by_interval(request, form), "csv", f"bill-check-{form.first_date:%Y-%m}.csv")


def _by_interval(request: HttpRequest, form: bills.BillFilter) -> Listing:
    return Listing(request, "Bill check", _BY_INTERVAL, lambda: form.shown(form.rows()), form=form, size=PAGE_SIZE)
