"""The report's page, its downloads, and the choice of a monthly email."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.html import escape
from django.views.decorators.http import require_GET, require_http_methods

from ftc.charges import queries as charges
from ftc.charges.filters import OwnedForm
from ftc.report import emails, files, periods, queries, tables
from ftc.report.models import Subscription
from ftc.report.periods import Period
from portal.accounts import gate
from portal.audit import downloads
from portal.web import charts

MOST_SHOWN = 300


class ReportForm(OwnedForm):
    period = forms.CharField(widget=forms.Select)

    def __init__(self, request: HttpRequest, now: datetime) -> None:
        self.user, self.now = gate.customers_person(request.user), now
        begun = charges.charges(self.user).filter(start_at__lte=now)
        first, last = (periods.month_of(at or now) for at in begun.aggregate(Min("start_at"), Max("start_at")).values())
        super().__init__({"period": f"{last:%Y-%m}"} | request.GET.dict(), self.user)
        choices, month = dict[str, str](), periods.month_of(now)
        while month >= first:
            choices |= {f"{month:%Y}": f"All of {month:%Y}", f"{month:%Y-%m}": f"{month:%B %Y}"}
            month = periods.shifted(month, -1)
        if self.is_valid():
            choices.setdefault(self.cleaned_data["period"].key, self.cleaned_data["period"].name)
        self.fields["period"].widget.choices = choices.items()

    def clean_period(self) -> Period:
        try:
            return Period.named(self.cleaned_data["period"], self.now)
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def report(self) -> queries.Report:
        return queries.report(self.user, now=self.now, **self.cleaned_data)


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        emails.subscribe(gate.customers_person(request.user), "monthly" in request.POST, timezone.now())
        return redirect(f"{request.get_full_path()}#email")
    form = ReportForm(request, timezone.now())
    context = {"form": form, "subscription": Subscription.objects.filter(user=form.user).first()}
    if form.is_valid():
        return render(request, "report/page.html", context | _shown(form.report()))
    return render(request, "report/page.html", context, status=400)


@require_GET
def download(request: HttpRequest, write: files.Writer) -> HttpResponse:
    form = ReportForm(request, timezone.now())
    if not form.is_valid():
        return page(request)
    return downloads.send(request, *write(form.report()), form.user.customer_id, "")


def _shown(report: queries.Report) -> dict[str, Any]:
    def cells(table: tables.Table, values: Any) -> list[tuple[Any, str]]:
        return list(zip(table.columns, table.texts(values), strict=True)) if values else []

    figures = zip(tables.FIGURES, tables.totals(report), strict=False)
    return {
        "report": report,
        "answer": tables.answer(report),
        "remarks": tables.remarks(report),
        "tiles": [(column.header, tables.text(value, column)) for column, value in figures],
        "tables": [
            (each, [(row.link, cells(each, row.cells)) for row in each.rows[:MOST_SHOWN]], cells(each, each.total))
            for each in tables.tables(report)
            if each.rows
        ],
        "figure": _figure(tables.trend(report)) if any(report.penalties.values()) else None,
        "method": tables.METHOD,
    }


def _figure(trend: tables.Table) -> charts.Figure:
    months = [column.header for column in trend.columns[1:]]
    traces = [
        # Plotly reads markup in a name.
        {"type": "bar", "name": escape(name), "x": months, "y": its}
        for (name, *its), _ in trend.rows
        if any(its)
    ]
    return charts.figure(
        traces, {"type": "category"}, {"tickprefix": "$"}, barmode="stack", bargap=0.5, showlegend=True
    )
