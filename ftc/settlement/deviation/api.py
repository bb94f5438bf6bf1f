"""Persistent deviation over HTTP: a day's hours, and a month's sums, runs and patterns."""

from django import forms
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.settlement import filters, queries
from ftc.settlement.deviation import alerts, sources
from ftc.settlement.deviation.rules import deviation, hours, patterns
from ftc.settlement.deviation.serializers import BiasPage, DeviationDaySerializer, MonthPage, RunPage
from ftc.settlement.month_filter import MonthFilter
from ftc.settlement.results import SettlementKind, Sums
from portal.accounts import gate
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.records import queries as records
from portal.records import tenures
from portal.records.models import Resource
from portal.web import api
from portal.web.forms import DayField
from portal.web.schema import describe
from portal.web.serializers import Extended


class DayFilter(forms.Form):
    resource = forms.CharField()
    day = DayField()


class DeviationHours(APIView):
    @describe(
        "deviation",
        "A resource's hours on a Pacific day, flagged or not, and its early warnings now",
        DeviationDaySerializer,
        DayFilter,
    )
    def get(self, request: Request) -> Response:
        given = api.checked(DayFilter(request.query_params))
        resource = tenures.named(request.user, given["resource"], clock.pacific_midnight(given["day"]))
        day, tariff = filters.day_frame(given["day"]), records.tariff()
        measured = sources.deviation_inputs(resource, day, tariff).hours(deviation.around(day, tariff))
        flagged = hours.flags(measured, tariff)
        rows = [
            Extended(hour, runs=flagged.get(hour.start, ())) for hour in measured if day.start <= hour.start < day.stop
        ]
        warnings = [each.text for each in alerts.current(resource, tariff, timezone.now())]
        return api.respond(request, DeviationDaySerializer, {"hours": rows, "warnings": warnings})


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
    @describe(
        "deviation_month",
        "Each resource's flagged hours and dollars in a month, for each owner's tenure, and its early warnings now",
        MonthPage,
        MonthFilter,
    )
    def get(self, request: Request) -> Response:
        (start, stop), tariff, now = MonthFilter(request.query_params).chosen().span, records.tariff(), timezone.now()
        visible = gate.visible(request.user, Resource).select_related("customer").order_by("name", "pk")
        resources = [each for each in visible if each.tenure.overlaps(start, stop)]
        updating = queries.waiting(SettlementKind.DEVIATION, [each.pk for each in resources]).exists()
        sums, nothing = queries.deviation_sums(request.user, (start, stop)), Sums.of(())

        def row(resource: Resource) -> Extended:
            warnings = [each.text for each in alerts.current(resource, tariff, now)]
            return Extended(sums.get(resource.pk, nothing), resource=resource, warnings=warnings)

        total = Sums.total([sums.get(each.pk, nothing) for each in resources])
        return self.respond(MonthPage, resources, lambda page: map(row, page), total=total, updating=updating)


class RunList(api.Listing):
    @describe(
        "deviation_runs",
        "A resource's flagged runs in a month. An hour may be in several tiers' runs",
        RunPage,
        ResourceFilter,
    )
    def get(self, request: Request) -> Response:
        form, tariff = ResourceFilter(request.query_params), records.tariff()
        frame = form.chosen().frame
        return self.respond(RunPage, [run for each in form.each(request.user) for run in _runs(each, frame, tariff)])


def _runs(resource: Resource, frame: MinuteRange, tariff: Tariff) -> list[Extended]:
    inputs = sources.deviation_inputs(resource, frame, tariff)
    flagged = {clock.down(row.start): row for result, _ in deviation.judge(inputs, frame) for row in result.rows}
    return [
        Extended(Sums.of(its), resource=resource, run=run)
        for run in sorted(hours.runs(inputs.hours(deviation.around(frame, tariff)), tariff), key=lambda r: r.start)
        if run.is_flagged and (its := [flagged[hour.start] for hour in run.hours if hour.start in flagged])
    ]


class PatternList(api.Listing):
    @describe(
        "deviation_patterns",
        "The tests of a resource's month for bias by time of day, for staff and administrators",
        BiasPage,
        ResourceFilter,
    )
    def get(self, request: Request) -> Response:
        staff, form, tariff = gate.staff(request.user), ResourceFilter(request.query_params), records.tariff()
        frame = form.chosen().frame
        return self.respond(BiasPage, [bias for each in form.each(staff) for bias in _biases(each, frame, tariff)])


def _biases(resource: Resource, frame: MinuteRange, tariff: Tariff) -> list[Extended]:
    measured = sources.deviation_inputs(resource, frame, tariff).hours(deviation.around(frame, tariff))
    found = patterns.biases([hour for hour in measured if frame.start <= hour.start < frame.stop], tariff)
    return [Extended(bias, resource=resource) for bias in found]
