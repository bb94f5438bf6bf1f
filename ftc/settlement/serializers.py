"""Deviation, offset and intertie charges, as the API gives them."""

from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField, ListField

from ftc.settlement.deviation.serializers import FlaggedHourSerializer
from ftc.settlement.intertie.serializers import FailedHourSerializer
from ftc.settlement.models import Review, Version
from ftc.settlement.offset.serializers import WorkedShareSerializer
from portal.accounts import gate
from portal.accounts.serializers import EstimateField
from portal.billing.serializers import ChangesSerializer, Dollars
from portal.core import codec
from portal.records.serializers import TariffValueSerializer
from portal.web.serializers import AnyOf, Exact, Json, Output, TextOrNull, paged


class SettlementSerializer(Output):
    # It reads a version, whose `charge` should be loaded already.
    id = IntegerField(source="charge.pk")
    kind = CharField(source="charge.kind")
    customer = CharField(source="charge.customer.name")
    simulated = BooleanField(source="charge.simulated")
    subject = CharField(source="charge.subject")
    title = CharField()
    start = DateTimeField(source="charge.start_at")
    stop = DateTimeField(source="charge.stop_at")
    amount = Exact(source="total")
    provisional = TextOrNull()
    blocked = TextOrNull()
    review = TextOrNull()
    version = IntegerField(source="number")
    assessed_at = DateTimeField(source="created_at")
    estimate = EstimateField()


class SettlementVersionSerializer(SettlementSerializer):
    prompted_by = ListField(child=CharField())


class FindingSerializer(Output):
    at = DateTimeField()
    waived = BooleanField()
    reason = CharField()


class SettlementDetailSerializer(SettlementSerializer):
    is_current = BooleanField()
    rows = ListField(child=AnyOf(lambda: [FlaggedHourSerializer, WorkedShareSerializer, FailedHourSerializer]))
    tariff = TariffValueSerializer(many=True)
    findings = FindingSerializer(many=True)
    unreviewed = ListField(child=DateTimeField())

    def computed(self, version: Version) -> Json:
        result, is_current = version.result(), version.pk == version.charge.current_id
        return {
            "is_current": is_current,
            "rows": [row.figures | {"reason": row.reason, "workings": row.workings} for row in result.rows],
            "tariff": codec.plain(result.tariff),  # Its times are in UTC, as the version stores them.
            "findings": gate.visible(self.context["viewer"], Review).filter(charge=version.charge).order_by("pk"),
            "unreviewed": [row.start for row in version.charge.unreviewed() if is_current],
        }


class SettlementChangesSerializer(ChangesSerializer):
    def computed(self, panel: Json) -> Json:
        tables = panel.get("tables", ())
        inputs = [
            {"what": name, "was": "\n".join([header, *gone]), "became": "\n".join([header, *come])}
            for name, header, gone, come, _ in tables
        ]
        return {"inputs": inputs, "minutes": [], "more": any(count > panel["most"] for *_, count in tables)}


SettlementPage = paged(SettlementSerializer, total=Dollars(), updating=BooleanField())
VersionPage = paged(SettlementVersionSerializer)
