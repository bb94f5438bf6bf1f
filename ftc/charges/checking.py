"""The pages for checking a bill: billed against recomputed, a customer's own meter, and the what-if."""

from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from ftc.charges import bills, jobs, queries, views
from ftc.charges.access import customers_user, signed_in
from ftc.charges.comparison import Comparison
from ftc.charges.inputs import span
from ftc.charges.uploads import MOST_BYTES, OwnReadingsForm
from ftc.charges.whatif import WhatIfForm
from ftc.evidence.layout import sha256
from ftc.rules import whatif
from ftc.rules.bills import totals
from ftc.rules.summary import summary
from portal.accounts import gate, installation
from portal.accounts.models import Customer, Role
from portal.audit import trail
from portal.core import clock
from portal.core.facts import Dataset, MeterSource
from portal.documents import csvfile
from portal.files.tables.spec import Cells
from portal.records.changes import Changes
from portal.web import uploads

PAGE_SIZE = 50
form_page = require_http_methods(["GET", "HEAD", "POST"])


@require_safe
def bill_list(request: HttpRequest) -> HttpResponse:
    form = bills.BillFilter(request.GET, request.user)
    waiting = jobs.waiting(form.resources).first() if form.resources else None
    plants = form.by_plant()
    context = _intervals(form, request.GET.get("page", "")) if plants is None else _plants(form, plants, request)
    context |= {"form": form, "waiting": waiting}
    if context["count"]:
        simulated = gate.visible(request.user, Customer).filter(simulated=True)
        context["simulated"] = form.owned(form.bills).filter(resource__customer__in=simulated).exists()
    return render(request, "charges/bills.html", context, status=200 if form.is_valid() else 400)


def _intervals(form: bills.BillFilter, asked: str) -> dict[str, Any]:
    number = max(int(asked[:9]), 1) if asked.isdecimal() else 1
    found = form.summed((number - 1) * PAGE_SIZE, PAGE_SIZE)
    page: Page[Any] = Paginator(range(found.shown), PAGE_SIZE).get_page(number)
    if page.number != number:  # it is past the last
        found = form.summed((page.number - 1) * PAGE_SIZE, PAGE_SIZE)
    page.object_list = found.rows
    return {"totals": found.totals, "count": found.count, "page": page}


def _plants(form: bills.BillFilter, plants: list[bills.PlantRow], request: HttpRequest) -> dict[str, Any]:
    shown = [each for each in plants if each.difference or not form.cleaned_data["differences"]]
    page = Paginator(shown, PAGE_SIZE).get_page(request.GET.get("page"))
    return {"totals": totals(plants), "count": len(plants), "page": page, "by_plant": True}


_CSV_HEADERS = [
    "resource",
    "start",
    "invoice",
    "billed_kwh",
    "recomputed_kwh",
    "billed",
    "recomputed",
    "difference",
    "reason",
    "entered_by",
]


def _csv_row(row: bills.Row) -> Cells:
    each = row.check
    stated = (each.bill.invoice, each.bill.kwh) if each.bill else (None, None)
    dollars = each.billed, each.recomputed, each.difference
    return each.resource, each.at, *stated, each.recomputed_kwh, *dollars, each.why, row.entered_by


@require_GET
def bill_csv(request: HttpRequest) -> HttpResponse:
    form, user = bills.BillFilter(request.GET, request.user), signed_in(request)
    if not form.is_valid() or not form.first_date:
        raise Http404
    data = csvfile.for_excel(csvfile.build(_CSV_HEADERS, map(_csv_row, form.shown(form.rows()))))
    name = f"bill-check-{form.first_date:%Y-%m}.csv"
    trail.downloaded(user, name, timezone.now(), sha256=sha256(data), customer_id=user.customer_id)
    disposition = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(data, "text/csv; charset=utf-8", headers=disposition)


def _stored(changes: Changes, table: str) -> dict[str, object]:
    return asdict(changes.tallies[table]) | {"import": changes.origin.pk if changes.any else None}


@uploads.limited(MOST_BYTES)
@form_page
def bill_upload(request: HttpRequest) -> HttpResponse:
    user, posted = signed_in(request), request.method == "POST"
    if user.role == Role.FEED:
        raise Http404
    form, stored = bills.BillsForm(request.POST, request.FILES) if posted else bills.BillsForm(), None
    try:
        if form.is_valid():
            changes, dataset = form.store(user, timezone.now())
            month = clock.wall(max(bill.start for bill in dataset.bills), "%Y-%m")
            stored = _stored(changes, "bills") | {"month": month}
    except ValidationError as error:
        form.add_error(None, error)
    context = {"form": form, "stored": stored}
    return render(request, "charges/bill_upload.html", context, status=400 if form.errors else 200)


@uploads.limited(MOST_BYTES)
@form_page
def own_readings(request: HttpRequest, pk: int) -> HttpResponse:
    user, charge = customers_user(request), get_object_or_404(queries.every_charge(request.user), pk=pk)
    form, stored = OwnReadingsForm(request.POST, request.FILES) if request.method == "POST" else OwnReadingsForm(), None
    assert charge.current
    try:
        if form.is_valid():
            readings = form.readings(charge.resource.name)
            inside = readings.overlapping(*map(clock.second_of, (charge.current.start_at, charge.current.stop_at)))
            if not inside:
                raise ValidationError({"file": "None of its readings is in this episode. Check the time zone."})
            form.check_capacity(readings, charge.resource.capacity_kw)
            dataset = Dataset(meter={(charge.resource.name, MeterSource.CUSTOMER): readings})
            changes = bills.store_upload(dataset, user, form.cleaned_data["file"].name, timezone.now())
            stored = _stored(changes, "meter")
    except ValidationError as error:
        form.add_error(None, error)
    context = {"charge": charge, "version": charge.current, "form": form, "stored": stored}
    return render(request, "charges/readings.html", context, status=400 if form.errors else 200)


@uploads.limited(MOST_BYTES)
@form_page
def what_if(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a what-if. It takes a POST so that a file can come with it; with no file, its fields work in the URL."""
    charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
    version = get_object_or_404(queries.versions(request.user, charge), pk=charge.current_id)
    assessment, inputs = version.assessment(), version.assessed_from()
    if not assessment.orders:  # they were voided, which leaves nothing to vary
        return redirect("charge", pk)
    data = request.POST if request.method == "POST" else request.GET or None
    own = queries.own_readings(charge, *span(assessment.frame))
    form = WhatIfForm(data, request.FILES or None, assessment, own)
    changes = form.changes if form.is_valid() else whatif.Changes()
    tried = form.tried if form.is_valid() else []
    result = whatif.reassess(assessment, inputs, changes) if tried else assessment
    typed = {name: data[name] for name in form.fields if data and data.get(name)}
    context = {
        "charge": charge,
        "version": version,
        "form": form,
        "tried": tried,
        "link": "" if request.FILES else f"{request.path}?{urlencode(typed)}",
        "comparison": Comparison(assessment, result),
        "summary": summary(result),
        **views.one_page(
            result,
            whatif.applied(inputs, changes).readings,
            None,
            inputs.readings if changes.readings else None,
            "Main meter" if installation.is_own() else "BPA's meter",
        ),
    }
    return render(request, "charges/whatif.html", context, status=400 if form.errors else 200)
