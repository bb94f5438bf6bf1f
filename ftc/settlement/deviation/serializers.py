"""Persistent deviation, as the API gives it."""

from typing import Any

from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField, ListField

from ftc.settlement.deviation.rules import deviation
from portal.core import clock
from portal.web.serializers import Exact, Json, Output, TextOrNull, paged


class Energy(Exact):
    """Energy as the deviation rules count it, given as MWh."""

    def to_representation(self, value: Any) -> str:
        return str(deviation.mwh(value))


class TwoPlaces(Exact):
    def to_representation(self, value: Any) -> str:
        return f"{value:.2f}"


class SixPlaces(Exact):
    def to_representation(self, value: Any) -> str:
        return f"{round(value, 6):f}"


class FlaggedHourSerializer(Output):
    start = DateTimeField()
    reason = CharField()
    workings = ListField(child=CharField())
    resource = CharField()
    basis = CharField()
    planned_mwh = Exact()
    atf_mwh = Exact()
    metered_mwh = Exact()
    deviation_mwh = Exact()
    tiers = ListField(child=IntegerField())
    lmp = Exact(allow_null=True)
    rate = Exact()
    charge = Exact()
    forfeited = Exact()
    waived = Exact()
    provisional = BooleanField()
    flagged_under_both = BooleanField()


class HourSerializer(Output):
    start = DateTimeField()
    basis = CharField()
    unjudged = TextOrNull()
    planned_mwh = Energy(source="planned")
    atf_mwh = Energy(source="atf")
    metered_mwh = Energy(source="metered")
    deviation_mwh = Energy(source="deviation")
    tiers = ListField(child=IntegerField())

    def computed(self, hour: Any) -> Json:
        return {"start": clock.instant(hour.start), "tiers": [run.tier.number for run in hour.runs]}


class DeviationDaySerializer(Output):
    hours = HourSerializer(many=True)
    warnings = ListField(child=CharField())


class SumsSerializer(Output):
    hours = IntegerField()
    charge = TwoPlaces()
    forfeited = TwoPlaces()
    doubtful_hours = IntegerField()
    doubtful = TwoPlaces()


class TenureSerializer(Output):
    customer = CharField(source="resource.customer.name")
    tenure = IntegerField(source="resource.pk")


class DeviationMonthSerializer(TenureSerializer, SumsSerializer):
    resource = CharField(source="resource.name")
    warnings = ListField(child=CharField())


class RunSerializer(TenureSerializer, SumsSerializer):
    tier = IntegerField(source="run.tier.number")
    positive = BooleanField(source="run.is_positive")
    start = DateTimeField()
    stop = DateTimeField()

    def computed(self, sums: Any) -> Json:
        return {"start": clock.instant(sums.run.start), "stop": clock.instant(sums.run.stop)}


class BiasSerializer(TenureSerializer):
    name = CharField()
    hours = IntegerField()
    days = IntegerField()
    mean_mw = SixPlaces()
    correlation = SixPlaces()
    independent_days = IntegerField()
    t = SixPlaces(allow_null=True)
    chance = SixPlaces()
    is_finding = BooleanField()


MonthPage = paged(DeviationMonthSerializer, total=SumsSerializer(), updating=BooleanField())
RunPage = paged(RunSerializer)
BiasPage = paged(BiasSerializer)
