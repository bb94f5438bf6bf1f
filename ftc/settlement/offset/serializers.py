"""Congestion offsets and their shares, as the API gives them."""

from rest_framework.serializers import BooleanField, CharField, DateField, DateTimeField, IntegerField, ListField

from portal.billing.serializers import Dollars
from portal.web.serializers import Exact, Output, paged


class WorkedShareSerializer(Output):
    start = DateTimeField()
    reason = CharField()
    workings = ListField(child=CharField())
    stop = DateTimeField()
    customer = CharField()
    offset = Exact()
    demand_mwh = Exact()
    total_demand_mwh = Exact()
    amount = Exact()


class ShareSerializer(Output):
    id = IntegerField()
    customer = CharField(source="customer.name")
    amount = Dollars(source="current.cents")


class OffsetSerializer(Output):
    start = DateTimeField(source="start_at")
    stop = DateTimeField(source="stop_at")
    amount = Dollars(source="cents")
    simulated = BooleanField()
    shares = ShareSerializer(many=True)


class OffsetDaySerializer(Output):
    day = DateField()
    amount = Dollars(source="cents")


OffsetPage = paged(OffsetSerializer, total=Dollars(), days=OffsetDaySerializer(many=True), updating=BooleanField())
