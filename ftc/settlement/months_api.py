"""A month of persistent deviation or of congestion offsets, over HTTP."""

from collections import defaultdict
from dataclasses import asdict
from decimal import Decimal

from django import forms
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.settlement import filters, openapi, queries
from ftc.settlement.deviation import alerts, sources
from ftc.settlement.deviation.rules import deviation, hours, patterns
from ftc.settlement.deviation.views import Sums
from ftc.settlement.models import Charge
from ftc.settlement.offset import views as offsets
from ftc.settlement.results import SettlementKind, dollars
from portal.accounts import gate
from portal.billing.statements.api import MonthField
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.records import queries as records
from portal.records.models import Offset, Resource
from portal.web import api


class MonthFilter(forms.Form):
    month = MonthField()

    def chosen(self) -> filters.Month:
        return filters.Month(api.checked(self)["month"])


class ResourceFilter(MonthFilter):
    resource = forms.CharField()
    tenure = forms.IntegerField(required=False)

    def each(self, viewer: gate.Viewer) -> list[Resource]:
        """Return the resource's row for each owner in the month, or for the one that was asked for."""
        given = api.checked(self)
        return queries.tenures_in(viewer, given["resource"], self.chosen().span, given["tenure"])

    def one(self, viewer: gate.Viewer) -> Resource:
        return self.each(viewer)[-1]


class DeviationMonth(api.Listing):
    @openapi.deviation_month
    def get(self, request: Request) -> Response:
        (start, stop), tariff, now = MonthFilter(request.query_params).chosen().span, records.tariff(), timezone.now()
        visible = gate.visible(request.user, Resource).select_related("customer").order_by("name", "pk")
        resources = [each for each in visible if each.tenure.overlaps(start, stop)]
        updating = queries.waiting(SettlementKind.DEVIATION, [each.pk for each in resources]).exists()
        flagged = queries.flagged_hours(request.user, resources, (start, stop))

        def row(resource: Resource) -> api.Json:
            warnings = [each.text for each in alerts.current(resource, tariff, now)]
            about = {"resource": resource.name} | _owner(resource)
            return about | _sums(Sums.of(flagged[resource])) | {"warnings": warnings}

        total = _sums(Sums.of(each for its in flagged.values() for each in its))
        return self.page(resources, row, total=total, updating=updating)


class RunList(api.Listing):
    @openapi.runs
    def get(self, request: Request) -> Response:
        form, tariff = ResourceFilter(request.query_params), records.tariff()
        frame = form.chosen().frame
        return self.page([_owner(each) | run for each in form.each(request.user) for run in _runs(each, frame, tariff)])


def _owner(resource: Resource) -> api.Json:
    return {"customer": resource.customer.name, "tenure": resource.pk}


def _runs(resource: Resource, frame: MinuteRange, tariff: Tariff) -> list[api.Json]:
    inputs = sources.deviation_inputs(resource, frame, tariff)
    flagged = {clock.down(row.start): row for result, _ in deviation.judge(inputs, frame) for row in result.rows}
    return [
        {"tier": run.tier.number, "positive": run.is_positive}
        | {name: clock.iso(clock.instant(getattr(run, name))) for name in ("start", "stop")}
        | _sums(Sums.of(its))
        for run in sorted(hours.runs(inputs.hours(deviation.around(frame, tariff)), tariff), key=lambda r: r.start)
        if run.is_flagged and (its := [flagged[hour.start] for hour in run.hours if hour.start in flagged])
    ]


class PatternList(api.Listing):
    @openapi.patterns
    def get(self, request: Request) -> Response:
        staff, form, tariff = gate.staff(request.user), ResourceFilter(request.query_params), records.tariff()
        frame = form.chosen().frame
        return self.page([_owner(each) | bias for each in form.each(staff) for bias in _biases(each, frame, tariff)])


def _biases(resource: Resource, frame: MinuteRange, tariff: Tariff) -> list[api.Json]:
    measured = sources.deviation_inputs(resource, frame, tariff).hours(deviation.around(frame, tariff))
    found = patterns.biases([hour for hour in measured if frame.start <= hour.start < frame.stop], tariff)
    return [{name: _figure(value) for name, value in asdict(bias).items()} for bias in found]


class OffsetList(api.Listing):
    @openapi.offsets
    def get(self, request: Request) -> Response:
        (start, stop), user = MonthFilter(request.query_params).chosen().span, request.user
        updating, within = (
            queries.waiting(SettlementKind.OFFSET).exists(),
            {"start_at__gte": start, "start_at__lt": stop},
        )
        shares, by_offset = list(queries.charges(user, SettlementKind.OFFSET).filter(**within)), defaultdict(list)
        for share in shares:
            by_offset[share.simulated, share.start_at, share.stop_at].append(share)
        # A customer sees an amount only through its own share of it.
        rows = [
            {"start": clock.iso(each.start_at), "stop": clock.iso(each.stop_at), "amount": dollars(each.cents)}
            | {"simulated": each.simulated, "shares": list(map(_share, its))}
            for each in Offset.objects.filter(**within).order_by("-start_at", "stop_at", "pk")
            if (its := by_offset[each.simulated, each.start_at, each.stop_at]) or gate.is_staff(user)
        ]
        by_day = offsets.shares_by_day(user, shares)
        days = [{"day": day, "amount": dollars(cents)} for day, cents in by_day.items()]
        total = dollars(sum(share.current.cents for share in shares if share.current))
        return self.page(rows, total=total, days=days, updating=updating)


def _share(share: Charge) -> api.Json:
    assert share.current
    return {"id": share.pk, "customer": share.customer.name, "amount": dollars(share.current.cents)}


def _sums(sums: Sums) -> api.Json:
    return {name: value if isinstance(value, int) else f"{value:.2f}" for name, value in asdict(sums).items()}


def _figure(value: object) -> object:
    return f"{round(value, 6):f}" if isinstance(value, Decimal) else value
