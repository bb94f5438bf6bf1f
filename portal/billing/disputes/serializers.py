"""Disputes, as the API gives them."""

from django.utils import timezone
from rest_framework.serializers import BooleanField, CharField, DateField, DateTimeField, IntegerField

from portal.accounts import gate
from portal.billing.disputes import decisions, letter, queries
from portal.billing.disputes.models import Decision, Dispute, Event, Step
from portal.billing.serializers import AttachmentSerializer, Dollars
from portal.web.serializers import Json, Output, TextOrNull, paged


class DisputeSerializer(Output):
    id = IntegerField()
    number = CharField()
    customer = CharField(source="customer.name")
    kind = CharField(source="line.kind")
    item = IntegerField(source="line.item")
    ground = CharField()
    amount = Dollars(source="cents")
    filed_at = DateTimeField()
    state = CharField()
    outcome = TextOrNull()
    due_date = DateField(allow_null=True)


class DecisionSerializer(Output):
    id = IntegerField()
    outcome = CharField()
    finding = CharField()
    statement = IntegerField(source="statement_id", allow_null=True)
    relief = Dollars()

    def computed(self, decision: Decision) -> Json:
        return {"finding": letter.finding(decision)}


class DisputeEventSerializer(Output):
    at = DateTimeField()
    by = CharField(source="author.username", allow_null=True)
    step = CharField()
    internal = BooleanField()
    text = CharField()
    attachments = AttachmentSerializer(many=True)
    decision = DecisionSerializer(allow_null=True)

    def computed(self, event: Event) -> Json:
        return {"decision": event.decision if event.step == Step.DECIDED else None}


class DisputedPartSerializer(Output):
    key = CharField()
    label = CharField()  # type: ignore[assignment]
    billed = Dollars(source="cents")
    stands = Dollars()
    corrected = Dollars()


class DisputeDetailSerializer(DisputeSerializer):
    statement = IntegerField(source="line.statement_id")
    line = IntegerField(source="line.position")
    ground_text = CharField()
    file_by = DateTimeField(source="filing_deadline.until", allow_null=True)
    late = BooleanField(source="is_late")
    owner = CharField(allow_null=True)
    unsettled = TextOrNull()
    parts = DisputedPartSerializer(many=True)
    thread = DisputeEventSerializer(many=True)

    def computed(self, dispute: Dispute) -> Json:
        viewer, stands = self.context["viewer"], decisions.settlement_of(dispute, timezone.now())
        parts = zip(dispute.parts, stands.billed, stands.corrected, strict=True)
        return {
            "owner": dispute.owner if gate.is_staff(viewer) else None,
            "unsettled": stands.blocked,
            "parts": [part | {"stands": billed, "corrected": due} for part, billed, due in parts],
            "thread": queries.events(viewer, dispute),
        }


DisputePage = paged(DisputeSerializer)
