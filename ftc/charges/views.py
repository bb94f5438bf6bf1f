"""One charge's page."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges import chart, comparison, ftc_kind, jobs, presentation, progress, queries
from ftc.rules import bills, explain
from ftc.rules.assessment import Assessment
from ftc.rules.rulings import rulings
from ftc.rules.summary import lead
from ftc.rules.worth import worth
from portal.accounts import gate, installation
from portal.billing.statements import owed
from portal.core import clock
from portal.core.series import Series
from portal.records import queries as records
from portal.records import spans

MOST_HISTORY = 100
READINGS_A_PAGE = 225  # an interval of 4-second readings


@require_safe
def charge_detail(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    # Before the charge is read, or a job that ends in between would leave an old version unmarked.
    resources = queries.every_charge(request.user).filter(pk=pk).values_list("resource", flat=True)
    waiting = jobs.waiting(resources).first()
    charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
    versions = queries.versions(request.user, charge)
    version = (
        get_object_or_404(versions, pk=charge.current_id)
        if number is None
        else get_object_or_404(versions, number=number)
    )
    assessment, inputs = version.assessment(), version.assessed_from()
    own = comparison.own_meter(assessment, inputs, queries.own_readings(charge, version.start_at, version.stop_at))
    checks = queries.bills(request.user, charge, assessment)
    corrections = queries.corrections(request.user, charge, assessment)
    second = "Second meter" if installation.is_own() else "Customer's meter"
    latest = spans.with_sources(corrections[:MOST_HISTORY])
    elapsed = progress.so_far(assessment, timezone.now())
    if version.pk == charge.current_id and version.cents:
        owed.with_relief(ftc_kind.KEY, [charge])
    context = {
        "charge": charge,
        "version": version,
        "assessment": assessment,
        "lead": lead(elapsed),
        "summary": presentation.summary(elapsed),
        "worth": worth(assessment, inputs),
        "rulings": rulings(assessment, inputs),
        "own": own,
        "billed": bills.totals(checks) if checks else None,
        "billed_by": lambda: queries.entered_by(request.user, queries.bill_rows(request.user, charge, assessment)),
        "billed_month": next((clock.wall(each.at, "%Y-%m") for each in checks if each.bill), ""),
        "tariff": presentation.tariff(assessment),
        "versions": versions.defer("result", "inputs")[:MOST_HISTORY],
        "corrections": [(row, *presentation.correction(row)) for row in latest],
        "correction_count": corrections.count() if len(latest) == MOST_HISTORY else len(latest),
        "voids": [
            (row, presentation.voided(row)) for row in queries.voided(request.user, charge, assessment)[:MOST_HISTORY]
        ],
        "order_ids": queries.order_ids(request.user, charge).items() if gate.is_staff(request.user) else (),
        "waiting": waiting,
        "now": timezone.now(),
        **one_page(assessment, inputs.readings, request.GET.get("day"), own.readings if own else None, second),
    }
    return render(request, "charges/detail.html", context)


@require_safe
def reading_sources(request: HttpRequest, pk: int) -> HttpResponse:
    """List each reading of a charge with its source, and when it was known."""
    charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
    version = get_object_or_404(
        queries.versions(request.user, charge).only("start_at", "stop_at"), pk=charge.current_id
    )
    stored = records.sourced_readings(charge.resource, version.start_at, version.stop_at)
    page: Page[Any] = Paginator(range(len(stored.series)), READINGS_A_PAGE).get_page(request.GET.get("page"))
    shown = stored.take(slice(max(page.start_index() - 1, 0), page.end_index()))
    return render(request, "charges/sources.html", {"charge": charge, "page": page, "readings": spans.traced(shown)})


def one_page(
    assessment: Assessment,
    readings: Series,
    asked: str | None,
    other: Series | None,
    other_name: str = "Customer's meter",
) -> dict[str, Any]:
    """Return the context for the whole episode or, if it is long, for the Pacific day asked for or else the dearest."""
    days = presentation.days(assessment)
    day = max(days, key=lambda each: each.total, default=None)
    if asked and days:
        day = next((each for each in days if each.date.isoformat() == asked), None)
        if not day:
            raise Http404
    elapsed = progress.so_far(assessment, timezone.now())
    minutes = elapsed.minutes.between(day.start, day.stop) if day else elapsed.minutes
    rows = list(explain.minutes(assessment, minutes))
    return {
        "days": days,
        "day": day,
        "orders": presentation.orders(assessment, day),
        "intervals": presentation.intervals(elapsed, day),
        "minutes": list(zip(minutes.minute.tolist(), rows, strict=True)),
        "has_floor": any(row.floor is not None for row in rows),
        "figure": chart.figure(assessment, minutes, rows, readings, other, other_name) if rows else None,
    }
