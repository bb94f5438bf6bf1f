"""The form for a month's total, and the page that answers whether it is right."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from ftc.charges import queries as charges
from ftc.charges import unjudged
from ftc.charges.checking import form_page
from ftc.charges.uploads import MOST_BYTES, contents
from ftc.invoices import operations, queries
from ftc.invoices.forms import SuppliedForm, TotalForm, scope
from ftc.rules.invoices import WHAT_TO_ASK
from portal.accounts import gate
from portal.accounts.models import Role, User
from portal.core import clock
from portal.files.errors import printable
from portal.records.models import Invoice
from portal.web import uploads

MOST_ROWS = 200


def _person(request: HttpRequest) -> User:
    if (user := gate.signed_in(request.user)).role == Role.FEED:
        raise Http404
    return user


@form_page
def total_form(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Enter a month's total, or correct the one with that key."""
    user, now = _person(request), timezone.now()
    last_month = clock.pacific_date(now).replace(day=1) - timedelta(days=1)
    initial: dict[str, Any] = {"month": request.GET.get("month") or f"{last_month:%Y-%m}"}
    if pk is not None:
        was = get_object_or_404(queries.invoices(user), pk=pk)
        initial = {name: getattr(was.fact(), name) for name in ("charge", "kwh", "invoice", "invoice_date")}
        initial |= {"scope": scope(was.customer_id, was.plant), "month": f"{was.month:%Y-%m}"}
    form = TotalForm(request.POST if request.method == "POST" else None, user, now, initial)
    for name in ("scope", "month") if pk else ():  # or a correction would add a second total
        form.fields[name].disabled = True
    try:
        if form.is_valid():
            return redirect(operations.enter(user, form.total(), now, replace=bool(pk) or form.cleaned_data["replace"]))
    except ValidationError as error:
        form.add_error(None, error)
    return render(request, "invoices/form.html", {"form": form, "pk": pk}, status=400 if form.errors else 200)


@require_safe
def invoice_detail(request: HttpRequest, pk: int) -> HttpResponse:
    invoice = get_object_or_404(queries.invoices(request.user), pk=pk)
    checked, link = queries.checked(request.user, invoice), _charge_links(request.user, invoice)
    answer, (start, stop) = checked.ours, clock.pacific_month(invoice.month)
    not_judged = unjudged.within(queries.resources(request.user, invoice), start, stop)
    days = {"first": str(invoice.month), "last": str(clock.pacific_date(stop - clock.MINUTE))}

    def linked(rows: Any) -> list[tuple[Any, str]]:
        """Pair the first rows, which each begin with a resource and an instant, with their charges' pages."""
        return [(row, link(*row[:2])) for row in rows[:MOST_ROWS]]

    context = {
        "invoice": invoice,
        "answer": answer,
        "checked": checked,
        "leads": [(lead, linked(lead.moved)) for lead in answer.leads],
        "to_ask": linked(answer.to_ask),
        "what_to_ask": WHAT_TO_ASK,
        "differences": linked(checked.differences),
        "files": queries.supplied_files(request.user, invoice).defer("packed"),
        "its_charges": reverse("charges", query={"customer": invoice.customer.name, "resource": invoice.plant} | days),
        "unjudged": {"without_target": not_judged.without_target},  # the answer's gaps name the plants with no order
        "may_change": invoice.origin.from_customer or gate.is_staff(request.user),
        "most_rows": MOST_ROWS,
    }
    return render(request, "invoices/detail.html", context)


def _charge_links(viewer: gate.Viewer, invoice: Invoice) -> Callable[[str, datetime], str]:
    """Return a function that gives the page of a resource's charge for an interval, or "" if it has none."""
    start, stop = clock.pacific_month(invoice.month)
    rows = charges.charges(viewer).filter(resource__in=queries.resources(viewer, invoice))
    rows = rows.filter(start_at__lt=stop, current__stop_at__gt=start)
    ends = sorted(rows.values_list("resource__name", "current__stop_at", "start_at", "pk"))

    def link(resource: str, at: datetime) -> str:
        index = bisect_right(ends, (resource, at), key=lambda row: row[:2])
        for name, _, begins, pk in ends[index : index + 1]:
            if name == resource and begins < at + clock.INTERVAL * clock.MINUTE:
                return f"{reverse('charge', args=[pk])}?day={clock.pacific_date(at)}#m{clock.down(max(at, begins))}"
        return ""

    return link


@uploads.limited(MOST_BYTES)
@form_page
def supply(request: HttpRequest, pk: int) -> HttpResponse:
    user = _person(request)
    invoice = get_object_or_404(queries.invoices(user), pk=pk)
    posted, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form, held = SuppliedForm(posted, files, invoice.month, list(queries.resources(user, invoice))), {}
    try:
        if form.is_valid():
            file = form.cleaned_data["file"]
            held = form.held(data := contents(file))
            operations.supply(user, invoice, printable(file.name)[:255], sha256(data).hexdigest(), held, timezone.now())
    except ValidationError as error:
        form.add_error(None, error)
    context = {"invoice": invoice, "form": form, "held": held}
    return render(request, "invoices/supply.html", context, status=400 if form.errors else 200)


@require_POST
def set_aside(request: HttpRequest, pk: int) -> HttpResponse:
    """Leave one of BPA's files out of the comparison, or put it back."""
    user, chosen = _person(request), request.POST.get("aside") or request.POST.get("back") or ""
    invoice = get_object_or_404(queries.invoices(user), pk=pk)
    file = get_object_or_404(queries.supplied_files(user, invoice), pk=int(chosen[:18]) if chosen.isdecimal() else 0)
    operations.set_aside(user, file, timezone.now(), aside="aside" in request.POST)
    return redirect(f"{invoice.get_absolute_url()}#supplied")
