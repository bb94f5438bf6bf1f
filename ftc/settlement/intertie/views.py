"""Intertie transactions: their failures, the review queue and the failure rates."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, TypeVar

from django import forms
from django.db.models import Max, Min, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.settlement import filters, queries
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.models import Charge
from ftc.settlement.results import SettlementKind
from portal.accounts import gate
from portal.billing.statements import owed
from portal.core import clock
from portal.core.facts import Flow
from portal.core.settlement_tariff import EXPORT_BIAS
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records import queries as records
from portal.records.models import Transaction
from portal.web import charts
from portal.web.forms import DayRangeForm

Dated = TypeVar("Dated", Charge, Transaction)
PAGE_SIZE = 25
_FAILURES = [
    columns.text("transaction", "current__title", "Transaction"),
    columns.text("customer", "customer__name"),
    Column("day", lambda each: each.start_at.astimezone(clock.EASTERN_STANDARD).date(), "Day", "start_at"),
    Column("for_review", lambda each: each.awaits_review, "Status"),
    columns.dollars("charge", lambda each: None if each.current.blocked else each.current.cents),
    columns.dollars("owed", lambda each: None if each.current.blocked else each.still_owed, "Charge", "current__cents"),
]
_STEPS = [
    columns.text("transaction", "name", "Transaction"),
    columns.text("customer", "customer__name"),
    columns.text("intertie", "intertie"),
    Column("direction", "direction"),
    Column("start", "start_at", "When, EST"),
    Column("stop", "stop_at"),
    columns.thousandths("predispatch_mw", "predispatch_kw", "Pre-dispatch"),
    columns.thousandths("realtime_mw", "realtime_kw", "Real time"),
    columns.text("reason", "reason", "Reason"),
]


class IntertieFilter(DayRangeForm):
    """A filter whose days are IESO's, in Eastern Standard Time."""

    by = forms.ChoiceField(
        label="Rates by", required=False, choices=[(n, n.capitalize()) for n in ("month", "day", "year")]
    )

    def narrow(self, rows: QuerySet[Dated]) -> QuerySet[Dated]:
        if not self.is_valid():
            return rows.none()
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        rows = rows.filter(stop_at__gt=_midnight(first)) if first else rows
        return rows.filter(start_at__lt=_midnight(last + timedelta(days=1))) if last else rows

    def rates(self, viewer: gate.Viewer, *, by_intertie: bool = True) -> list[intertie.FailureRate]:
        steps = (
            row.fact() for row in self.narrow(gate.visible(viewer, Transaction).select_related("customer")).iterator()
        )
        if self.is_valid():
            first, last = self.cleaned_data["first"], self.cleaned_data["last"]
            steps = (replace(step, start=max(step.start, _midnight(first))) if first else step for step in steps)
            end = last and _midnight(last + timedelta(days=1))
            steps = (replace(step, stop=min(step.stop, end or step.stop)) for step in steps)
        return intertie.failure_rates(steps, self.data.get("by") or "month", by_intertie=by_intertie)


class _PageFilter(filters.ShowFilter, IntertieFilter):
    pass


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), clock.EASTERN_STANDARD)


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    waiting = queries.waiting(SettlementKind.INTERTIE).first()
    form, every = _PageFilter(request.GET, label_suffix=""), queries.charges(request.user, SettlementKind.INTERTIE)
    every = every.prefetch_related("findings")
    charges, by = form.narrow(every), request.GET.get("by") or "month"
    overall, now = form.rates(request.user, by_intertie=False), timezone.now()
    shown = charges.aggregate(start=Min("start_at", default=now), stop=Max("stop_at", default=now))
    pattern = {"day": "%Y-%m-%d", "year": "%Y"}.get(by, "%Y-%m")
    steps = (
        form.narrow(gate.visible(request.user, Transaction)).select_related("customer").order_by("-start_at", "name")
    )
    notable = charges.exclude(current__cents=0, current__provisional="", current__blocked="", current__review="")
    with_relief = partial(owed.with_relief, SettlementKind.INTERTIE.value)
    failures = charges if form.shows_all else notable
    relief = sum(owed.relief(SettlementKind.INTERTIE.value, charges.values_list("pk", flat=True)).values())
    context = {
        "form": form,
        "list": Listing(
            request, "Intertie failures", _FAILURES, failures, form=form, size=PAGE_SIZE, complete=with_relief
        ),
        "steps": Listing(
            request, "Transactions", _STEPS, steps, size=PAGE_SIZE, prefix="steps", keeps=list(form.fields)
        ),
        "cents": charges.aggregate(cents=Sum("current__cents", default=0))["cents"] - relief,
        "relief": relief,
        "queue": with_relief(
            [e for e in every.exclude(current__review="").order_by("start_at") if e.awaits_review][:100]
        ),
        "rates": [(rate.period.strftime(pattern), rate) for rate in form.rates(request.user)],
        "figure": _figure(overall, pattern) if overall else None,
        "simulated": steps.filter(customer__simulated=True).exists(),
        "values": records.tariff().in_effect([EXPORT_BIAS], clock.down(shown["start"]), clock.down(shown["stop"])),
        "waiting": waiting,
    }
    return pages.respond(request, "settlement/interties.html", context)


def _figure(rates: list[intertie.FailureRate], pattern: str) -> dict[str, Any]:
    traces = []
    for flow, colour in ((Flow.IMPORT, "level"), (Flow.EXPORT, "own")):
        its = [each for each in rates if each.direction is flow]
        points: charts.Points = {
            "x": [each.period.strftime(pattern) for each in its],
            "y": [float(each.percent) for each in its],
        }
        traces.append(charts.bars(f"{flow.capitalize()}s", points, colour))
    xaxis = {"type": "category", "categoryorder": "category ascending", "automargin": True}
    return charts.figure(traces, xaxis, {"ticksuffix": "%", "rangemode": "tozero"}, showlegend=True)
