"""The list of charges, and one charge's page."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges import chart, jobs, presentation, queries
from ftc.charges.filters import ChargeFilter
from ftc.charges.models import Version
from ftc.rules import explain
from ftc.rules.assessment import Assessment

PAGE_SIZE = 50
MOST_HISTORY = 100


@require_safe
def charge_list(request: HttpRequest) -> HttpResponse:
    form = ChargeFilter(request.GET, request.user)
    charges = form.apply(queries.charges(request.user))
    context = {
        "form": form,
        "totals": queries.totals(charges),
        "page": Paginator(charges, PAGE_SIZE).get_page(request.GET.get("page")),
        "waiting": jobs.waiting(form.resources).order_by("-error").first() if form.resources else None,
        "now": timezone.now(),
    }
    return render(request, "charges/list.html", context, status=200 if form.is_valid() else 400)


@require_safe
def charge_detail(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
    versions = queries.versions(request.user, charge)
    version = (
        get_object_or_404(versions, pk=charge.current_id)
        if number is None
        else get_object_or_404(versions, number=number)
    )
    assessment = version.assessment()
    corrections = queries.corrections(request.user, charge, assessment)
    context = {
        "charge": charge,
        "version": version,
        "assessment": assessment,
        "summary": presentation.summary(assessment),
        "tariff": presentation.tariff(assessment),
        "versions": versions.defer("result", "inputs")[:MOST_HISTORY],
        "corrections": [(row, *presentation.correction(row)) for row in corrections[:MOST_HISTORY]],
        "correction_count": corrections.count(),
        "waiting": jobs.waiting([charge.resource_id]).order_by("-error").first(),
        "now": timezone.now(),
        **_one_page(version, assessment, request.GET.get("day")),
    }
    return render(request, "charges/detail.html", context)


def _one_page(version: Version, assessment: Assessment, asked: str | None) -> dict[str, Any]:
    """The whole episode or, if it is long, one Pacific day of it: the one asked for, or else the dearest."""
    days = presentation.days(assessment)
    day = max(days, key=lambda each: each.total, default=None)
    if asked and days:
        day = next((each for each in days if each.date.isoformat() == asked), None)
        if not day:
            raise Http404
    minutes = assessment.minutes.between(day.start, day.stop) if day else assessment.minutes
    rows = list(explain.minutes(assessment, minutes))
    return {
        "days": days,
        "day": day,
        "orders": presentation.orders(assessment, day),
        "intervals": presentation.intervals(assessment, day),
        "minutes": list(zip(minutes.minute.tolist(), rows, strict=True)),
        "has_floor": any(row.floor is not None for row in rows),
        "figure": chart.figure(assessment, minutes, rows, version.assessed_from().readings) if rows else None,
    }
