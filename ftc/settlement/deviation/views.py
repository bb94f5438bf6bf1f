"""Persistent deviation: every resource's month, and one resource's heat map, runs, hours and patterns."""

from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from ftc.charges.inputs import span
from ftc.settlement import changes, filters, queries
from ftc.settlement.deviation import alerts, heat_map, sources
from ftc.settlement.deviation.heat_map import Cell
from ftc.settlement.deviation.rules import deviation, hours, patterns
from ftc.settlement.results import SettlementKind, Sums
from portal.accounts import gate
from portal.billing.approvals import views as approvals
from portal.core import clock, facts
from portal.core.settlement_tariff import THRESHOLDS
from portal.core.tariff import Tariff
from portal.files import limits
from portal.lists import columns, pages
from portal.lists.listing import Listing
from portal.records import queries as stored
from portal.records.models import Resource
from portal.web.forms import MomentField

PAGE_SIZE = 50
_COLUMNS = [
    columns.text("resource", "resource__name", "Resource"),
    columns.text("kind", "resource__kind"),
    columns.text("customer", "resource__customer__name"),
    columns.number("flagged_hours", "sums__hours", "Flagged hours"),
    columns.dollars("charged", "sums__charge", "Charged"),
    columns.dollars("forfeited", "sums__forfeited", "Forfeited"),
    columns.number("not_under_both", "sums__doubtful_hours", "Not flagged under both"),
]


class _Row(NamedTuple):
    resource: Resource
    sums: Sums


class WaiverForm(forms.Form):
    start = MomentField(label="From")
    stop = MomentField(label="To", help_text="Only whole hours are waived.")
    percent = forms.DecimalField(
        min_value=0, max_value=100, decimal_places=4, initial=100, help_text="0 withdraws a waiver of the same span."
    )
    reason = forms.CharField(max_length=limits.NOTE_LENGTH, help_text="The customer sees this.")

    def clean(self) -> None:
        start, stop = self.cleaned_data.get("start"), self.cleaned_data.get("stop")
        if start and stop and (stop <= start or any(at != clock.hour_of(at) for at in (start, stop))):
            self.add_error("stop", "Give two whole hours, the second after the first.")


def _thresholds(tariff: Tariff, month: filters.Month) -> list[facts.TariffValue]:
    return tariff.in_effect([THRESHOLDS], month.frame.start, month.frame.stop)


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    now, charges = timezone.now(), queries.charges(request.user, SettlementKind.DEVIATION)
    visible = list(gate.visible(request.user, Resource).select_related("customer").order_by("name", "pk"))
    # Read the queue before any figure, or a job that ends in between would leave old figures unmarked.
    jobs = list(queries.waiting(SettlementKind.DEVIATION, [resource.pk for resource in visible]).defer("payload"))
    tariff = stored.tariff()
    month = filters.month(request, charges.values_list("start_at", flat=True).first() or now)
    resources = [each for each in visible if each.tenure.overlaps(*month.span)]
    keys = {"", *(str(resource.pk) for resource in resources)}
    waiting = next((job for job in jobs if job.key in keys), None)
    sums, nothing = queries.deviation_sums(request.user, month.span), Sums.of(())
    rows = [_Row(resource, sums.get(resource.pk, nothing)) for resource in resources]
    rows.sort(key=lambda pair: (-pair[1].charge - pair[1].forfeited, -pair[1].hours))
    form = filters.ShowFilter(request.GET)
    shown = rows if form.shows_all else [row for row in rows if row.sums.hours]
    name = f"Persistent deviation {month.first:%Y-%m}"
    context = {
        "month": month,
        "list": Listing(request, name, _COLUMNS, shown, form=form, size=PAGE_SIZE, keeps=["month"]),
        "count": len(rows),
        "sums": Sums.total([its for _, its in rows]),
        "warnings": alerts.of_each(resources, tariff, now),
        "now": now,
        "values": _thresholds(tariff, month),
        "waiting": waiting,
    }
    return pages.respond(request, "settlement/deviation.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def resource_page(request: HttpRequest, name: str) -> HttpResponse:
    now, sent = timezone.now(), request.method == "POST"
    asked = filters.day(request.GET["day"]) if request.GET.get("day") else None
    shown = span(filters.day_frame(asked)) if asked else filters.month(request, now).span
    resource = queries.tenures_in(request.user, name, shown, filters.tenure(request))[-1]
    link = reverse("deviation-resource", args=[name])
    form = WaiverForm(request.POST if sent else None, label_suffix="")
    if sent and gate.staff(request.user) and form.is_valid():
        given = form.cleaned_data
        waiver = facts.Waiver(
            name, given["start"], given["stop"], " ".join(given["reason"].split()), given["percent"] / 100
        )
        try:
            done = f"{link}?day={clock.pacific_date(waiver.start)}#waivers"
            return approvals.submit(request, changes.of_waiver(waiver), done)
        except ValidationError as refusal:
            form.add_error(None, refusal)

    waiting = queries.waiting(SettlementKind.DEVIATION, [resource.pk]).first()  # read before any figure, as above
    tariff = stored.tariff()
    latest = (stored.metered_until(resource) or now) - clock.SECOND
    month = filters.Month(asked.replace(day=1)) if asked else filters.month(request, latest)
    frame = month.frame
    inputs = sources.deviation_inputs(resource, frame, tariff)
    measured = inputs.hours(deviation.around(frame, tariff))
    judged = deviation.judge(inputs, frame, measured)
    flagged = {clock.down(row.start): row for result, _ in judged for row in result.rows}
    cells = [Cell(hour, flagged.get(hour.start)) for hour in measured if frame.start <= hour.start < frame.stop]
    held = [cell.at for cell in cells if resource.tenure.holds(cell.at)] or [cell.at for cell in cells]
    days = {day: list(its) for day, its in groupby(cells, lambda cell: clock.pacific_date(cell.at))}
    dearest = max(reversed(flagged.values()), key=lambda row: row.cents, default=None)
    day = asked or clock.pacific_date(dearest.start if dearest else min(max(latest, held[0]), held[-1]))
    runs = [
        run for run in hours.runs(measured, tariff) if run.is_flagged and any(h.start in flagged for h in run.hours)
    ]
    if its := [cell for cell in days[day] if cell.row]:
        form.initial = {"start": its[0].at, "stop": its[-1].at + timedelta(hours=1)}
    context: dict[str, object] = {
        "resource": resource,
        "link": link,
        "waivers": queries.waivers(request.user, resource, month.span),
        "others": [each for each in queries.tenures_in(request.user, name, month.span) if each != resource],
        "month": month,
        "sums": Sums.of(flagged.values()),
        "grid": [
            (each, heat_map.row(its))
            for each, its in days.items()
            if its[0].at <= max(now, latest) and resource.tenure.holds(its[0].at)
        ],
        "clock_hours": range(24),
        "day": day,
        "cells": days[day],
        "charge": queries.charges(request.user, SettlementKind.DEVIATION)
        .filter(subject=name, customer=resource.customer, start_at=clock.pacific_midnight(day))
        .first(),
        "runs": [
            (run, Sums.of(flagged[h.start] for h in run.hours if h.start in flagged))
            for run in sorted(runs, key=lambda r: r.start)
        ],
        "warnings": alerts.of_each([resource], tariff, now),
        "now": now,
        "values": _thresholds(tariff, month),
        "waiting": waiting,
    }
    if gate.is_staff(request.user):
        biases = patterns.biases([cell.hour for cell in cells], tariff)
        context |= {"form": form, "biases": [each for each in biases if each.is_finding or "load" in each.name]}
        context["has_bias"] = any(each.is_finding for each in biases)
    return render(request, "settlement/resource.html", context, status=400 if sent else 200)
