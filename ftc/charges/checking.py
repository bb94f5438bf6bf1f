"""The forms for checking a bill: its upload, a customer's own meter, and the what-if."""

from dataclasses import asdict
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.charges import bills, queries, views
from ftc.charges.access import customers_user, signed_in
from ftc.charges.comparison import Comparison
from ftc.charges.inputs import span
from ftc.charges.uploads import MOST_BYTES, OwnReadingsForm
from ftc.charges.whatif import WhatIfForm
from ftc.rules import whatif
from ftc.rules.summary import summary
from portal.accounts import installation
from portal.accounts.models import Role
from portal.core import clock
from portal.core.facts import Dataset, MeterSource
from portal.records.changes import Changes
from portal.web import uploads

form_page = require_http_methods(["GET", "HEAD", "POST"])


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
