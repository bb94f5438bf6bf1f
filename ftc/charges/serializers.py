"""FTC charges, as the API gives them. `ftc.rules.report` makes the rows that the command shares with the API."""

from typing import Any

from django.utils import timezone
from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    IntegerField,
    ListField,
)

from ftc.charges import comparison, presentation, progress, queries
from ftc.rules import bills, report
from ftc.rules.assessment import Assessment
from portal.accounts import gate
from portal.accounts.serializers import EstimateField
from portal.billing.serializers import ChangesSerializer
from portal.records.models import Correction
from portal.records.serializers import TariffValueSerializer
from portal.web.serializers import Exact, Extended, Json, Megawatts, Month, Output, TextOrNull, paged


class ChargeSerializer(Output):
    # It reads a version, whose `charge` should be loaded already.
    id = IntegerField(source="charge.pk")
    resource = CharField(source="charge.resource.name")
    customer = CharField(source="charge.resource.customer.name")
    simulated = BooleanField(source="charge.resource.customer.simulated")
    start = DateTimeField(source="start_at")
    stop = DateTimeField(source="stop_at")
    charge = Exact(source="total")
    assessed = Exact()
    waived = Exact()
    billed_kwh = Exact()
    missing_minutes = IntegerField(source="so_far.missing_minutes")
    outcome = CharField(source="so_far.outcome.value")
    provisional = BooleanField()
    estimate = EstimateField()
    open = BooleanField(source="is_open")
    review = BooleanField(source="needs_review")
    version = IntegerField(source="number")
    working = BooleanField(help_text="The charge is in progress, and its next result replaces this one.")
    assessed_at = DateTimeField(source="created_at")

    def computed(self, version: Any) -> Json:
        return {"assessed": version.total + version.waived, "so_far": progress.of(version, timezone.now())}


class ChargeVersionSerializer(ChargeSerializer):
    prompted_by = ListField(child=CharField())


class ExplainedSerializer(Output):
    resource = CharField()
    start = DateTimeField()
    reason = CharField()


class WindowSerializer(ExplainedSerializer):
    order_id = CharField()


class IntervalSerializer(ExplainedSerializer):
    minutes = ListField(child=IntegerField())
    missing_minutes = IntegerField()
    kwh = Exact()
    billed_kwh = Exact()
    rate = Exact()
    charge = Exact()
    assessed = Exact()
    waived = Exact()
    provisional = BooleanField()


class MinuteSerializer(ExplainedSerializer):
    reading_mw = Exact(allow_null=True)
    level_mw = Exact(allow_null=True)
    floor_mw = Exact(allow_null=True)
    excess_kwh = Exact()
    deficit_kwh = Exact()
    missing = BooleanField()
    touch = BooleanField()
    order_id = CharField(allow_null=True)
    rule = CharField()
    section = CharField()


class WorkingsSerializer(Output):
    summary = CharField()
    windows = WindowSerializer(many=True)
    intervals = IntervalSerializer(many=True)
    minutes = MinuteSerializer(many=True)


def workings(assessment: Assessment) -> Json:
    return {
        "summary": presentation.summary(progress.so_far(assessment, timezone.now())),
        "windows": report.windows(assessment),
        "intervals": report.intervals(assessment),
        "minutes": report.minutes(assessment),
    }


class OwnMeterSerializer(Output):
    charge = Exact(source="comparison.after.total")
    minutes = IntegerField(source="covered")
    of = IntegerField(source="judged")


class WorthSerializer(Output):
    higher_of = Exact()
    touch_line = Exact()
    allowance = Exact()


class RulingSerializer(Output):
    key = CharField()
    section = CharField()
    text = CharField()


class WaiverSerializer(Output):
    start = DateTimeField()
    stop = DateTimeField()
    share = Exact()
    reason = CharField()


class ChargeDetailSerializer(ChargeSerializer, WorkingsSerializer):
    merged_into = IntegerField(source="charge.merged_into_id", allow_null=True)
    updating = BooleanField()
    is_current = BooleanField()
    billed = Exact(allow_null=True)
    own_meter = OwnMeterSerializer(allow_null=True)
    tariff = TariffValueSerializer(many=True)
    worth = WorthSerializer()
    rulings = RulingSerializer(many=True)
    waivers = WaiverSerializer(many=True)

    def computed(self, version: Any) -> Json:
        charge, assessment, inputs = version.charge, version.assessment(), version.assessed_from()
        own = queries.own_readings(charge, version.start_at, version.stop_at)
        checks = queries.bills(self.context["viewer"], charge, assessment)
        return {
            **super().computed(version),
            "is_current": version.pk == charge.current_id,
            "billed": bills.totals(checks).billed if checks else None,
            "own_meter": comparison.own_meter(assessment, inputs, own),
            "tariff": assessment.tariff,
            **report.grounds(assessment, inputs),
            **workings(assessment),
        }


class WhatIfSerializer(WorkingsSerializer):
    id = IntegerField()
    version = IntegerField()
    tried = ListField(child=CharField())
    notices = ListField(child=CharField())
    before = Exact()
    after = Exact()
    difference = Exact()


class LoadedValueSerializer(Output):
    value = CharField()
    loaded_at = DateTimeField()
    source = CharField(allow_null=True)  # type: ignore[assignment]

    def computed(self, loaded: Any) -> Json:
        """Hide the source from all but staff. It is a file's path, which may name other customers."""
        return {"source": loaded.source if gate.is_staff(self.context["viewer"]) else None}


class CorrectionSerializer(Output):
    table = CharField()
    what = CharField()
    start = DateTimeField(source="start_at", allow_null=True)
    stop = DateTimeField(source="stop_at", allow_null=True)
    before = LoadedValueSerializer()
    after = LoadedValueSerializer()

    def computed(self, row: Correction) -> Json:
        what, before, after = presentation.correction(row)
        return {
            "what": what,
            "before": Extended(row.before_origin, value=before),
            "after": Extended(row.origin, value=after),
        }


class BillSerializer(ExplainedSerializer):
    invoice = CharField(allow_null=True)
    billed_kwh = Exact(allow_null=True)
    billed = Exact()
    recomputed_kwh = Exact()
    recomputed = Exact()
    difference = Exact()
    differs = BooleanField()
    entered_by = TextOrNull()


class JudgedMinuteSerializer(Output):
    reading_mw = Megawatts(source="reading", allow_null=True)
    level_mw = Megawatts(source="level", allow_null=True)
    floor_mw = Megawatts(source="floor", allow_null=True)
    kwh = Exact()
    rule = CharField()


class MinuteChangeSerializer(Output):
    start = DateTimeField(source="at")
    was = JudgedMinuteSerializer()
    became = JudgedMinuteSerializer()


class FtcChangesSerializer(ChangesSerializer):
    minutes = MinuteChangeSerializer(many=True)

    def computed(self, panel: Json) -> Json:
        found = panel["found"]
        more = found.more_inputs or found.minute_count > len(found.minutes)
        return {"inputs": found.inputs, "minutes": found.minutes, "more": more}


ChargePage = paged(ChargeSerializer, total=Exact(), updating=BooleanField())
VersionPage = paged(ChargeVersionSerializer)
CorrectionPage = paged(CorrectionSerializer)
BillPage = paged(
    BillSerializer,
    billed_total=Exact(),
    difference=Exact(),
    differences=IntegerField(),
    month=Month(allow_null=True),
    updating=BooleanField(),
)
