"""Tags and their values, as the API gives them."""

from typing import Any

from rest_framework.serializers import CharField, DateField, DateTimeField, IntegerField, ListField

from ftc.settlement.tags import rules
from portal.web.serializers import Exact, Json, Megawatts, Output, paged


class TagSerializer(Output):
    id = IntegerField(source="pk")
    tag_id = CharField(source="name")
    resource = CharField(source="resource.name")
    start = DateTimeField()
    stop = DateTimeField()


class TagIntervalSerializer(Output):
    tag_id = CharField()
    start = DateTimeField()
    base_mw = Exact()
    base_set_by = ListField(child=CharField())
    base_as_of = DateTimeField()
    fmm_mw = Exact()
    fmm_set_by = ListField(child=CharField())
    fmm_as_of = DateTimeField()
    atf_mw = Exact()
    atf_set_by = ListField(child=CharField())


class TagStepSerializer(Output):
    start = DateTimeField()
    stop = DateTimeField()
    submitted_at = DateTimeField(allow_null=True)
    decided_at = DateTimeField(allow_null=True)
    mw = Megawatts(source="kw")
    status = CharField()
    reason = CharField()


class TerminationSerializer(Output):
    submitted_at = DateTimeField()
    start = DateTimeField()


class TagDaySerializer(TagSerializer):
    day = DateField(source="day.date")
    intervals = TagIntervalSerializer(many=True)
    steps = TagStepSerializer(many=True, source="day.tag.steps")
    curtailments = ListField(child=CharField())
    termination = TerminationSerializer(source="day.tag.termination", allow_null=True)

    def computed(self, tag: Any) -> Json:
        return {
            "intervals": [rules.as_json(tag.name, each) for each in tag.day.intervals],
            "curtailments": [order.order_id for order in tag.day.orders],
        }


TagPage = paged(TagSerializer)
