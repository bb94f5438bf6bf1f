"""Force majeure claims and cost notices, as the API gives them."""

from typing import Any

from rest_framework.serializers import BooleanField, CharField, DateField, DateTimeField, IntegerField, ListField

from ftc.notices import queries
from ftc.notices.models import Claim, Cost, Penalty
from portal.billing.serializers import AttachmentSerializer
from portal.web.serializers import Choice, Exact, Json, Output, paged


class PenaltySerializer(Output):
    # The findings are left out, because they may name several customers.
    standard = CharField()
    authority = CharField()
    alleged_date = DateField(allow_null=True)
    findings_date = DateField(allow_null=True)
    proposed = Exact(allow_null=True)
    amount = Exact(allow_null=True)
    reported_date = DateField()


class StaffPenaltySerializer(PenaltySerializer):
    id = IntegerField()
    findings = CharField()
    costs = ListField(child=IntegerField())

    def computed(self, penalty: Penalty) -> Json:
        return {"costs": [cost.pk for cost in penalty.costs.all()]}


class ClaimSerializer(Output):
    charge = IntegerField(source="charge_id")
    order_id = CharField(source="order_name")
    event_at = DateTimeField()
    window_at = DateTimeField()
    deadline_at = DateTimeField()
    notified_at = DateTimeField()
    timely = BooleanField()
    best_efforts = BooleanField(allow_null=True)


class CostSerializer(Output):
    basis = CharField()
    start_date = DateField()
    due_date = DateField()
    notice_date = DateField(allow_null=True)
    days_late = IntegerField()
    share = Exact(allow_null=True)
    penalty = PenaltySerializer(allow_null=True)


class NoticeEntrySerializer(Output):
    at = DateTimeField()
    title = CharField()
    text = CharField()
    documents = AttachmentSerializer(many=True)


class SubjectSerializer(Output):
    id = IntegerField(source="subject.pk")
    kind = Choice(list(queries.KINDS))
    customer = CharField(source="subject.customer.name")


class NoticeSerializer(SubjectSerializer):
    about = CharField()
    status = CharField()
    open = BooleanField(source="is_open")
    amount = Exact(allow_null=True)
    claim = ClaimSerializer(allow_null=True)
    cost = CostSerializer(allow_null=True)
    thread = NoticeEntrySerializer(many=True)

    def computed(self, row: queries.Row) -> Json:
        return {
            "claim": row.subject if isinstance(row.subject, Claim) else None,
            "cost": row.subject if isinstance(row.subject, Cost) else None,
            "thread": row.subject.entries.prefetch_related("documents"),
        }


class DeadlineSerializer(SubjectSerializer):
    what = CharField()
    due_date = DateField()
    overdue = BooleanField()
    for_staff = BooleanField()

    def computed(self, deadline: Any) -> Json:
        if isinstance(deadline.subject, Claim):
            return {"kind": "force-majeure"}
        return {"kind": "penalties" if deadline.subject.penalty_id else "measures"}


NoticePage = paged(NoticeSerializer)
DeadlinePage = paged(DeadlineSerializer)
PenaltyPage = paged(StaffPenaltySerializer)
