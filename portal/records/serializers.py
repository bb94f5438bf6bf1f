"""Stored records, as the API gives them."""

from typing import Any

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    IntegerField,
)

from portal.core import clock
from portal.core.parameters import ALWAYS
from portal.web.serializers import Json, Megawatts, Output, TextOrNull, paged


class CustomerSerializer(Output):
    id = IntegerField()
    customer = CharField(source="name")
    simulated = BooleanField()


class ResourceSerializer(Output):
    resource = CharField(source="name")
    customer = CharField(source="customer.name")
    kind = CharField()
    link = TextOrNull()
    group = TextOrNull()
    capacity_mw = Megawatts(source="capacity_kw", allow_null=True)
    inc_allocation_mw = Megawatts(source="inc_allocation_kw", allow_null=True)
    dec_allocation_mw = Megawatts(source="dec_allocation_kw", allow_null=True)
    held_from = DateTimeField(allow_null=True)
    held_until = DateTimeField(allow_null=True)
    simulated = BooleanField(source="customer.simulated")


class OrderStepSerializer(Output):
    start = DateTimeField()
    stop = DateTimeField(allow_null=True)
    mw = Megawatts(source="kw")


class OrderSerializer(Output):
    order_id = CharField()
    resource = CharField()
    kind = CharField()
    channel = CharField()
    cause = CharField()
    tag_id = CharField()
    issuer = CharField()
    issued_at = DateTimeField()
    approved_at = DateTimeField(allow_null=True)
    steps = OrderStepSerializer(many=True)


class ReadingSerializer(Output):
    start = DateTimeField()
    seconds = IntegerField()
    mw = Megawatts(source="kw")
    known_at = DateTimeField(source="origin.loaded_at")
    import_id = IntegerField(source="origin.pk")


class TariffValueSerializer(Output):
    parameter = CharField()
    start = DateTimeField()
    value = CharField()
    source = CharField()  # type: ignore[assignment]


class DatedValueSerializer(TariffValueSerializer):
    """A value that has always applied has no start."""

    start = DateTimeField(allow_null=True)

    def computed(self, value: Any) -> Json:
        return {"start": None} if value.start == clock.pacific_midnight(ALWAYS) else {}


CustomerPage = paged(CustomerSerializer)
ResourcePage = paged(ResourceSerializer)
OrderPage = paged(OrderSerializer)
ReadingPage = paged(ReadingSerializer)
TariffPage = paged(DatedValueSerializer)
