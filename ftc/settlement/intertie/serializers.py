"""Intertie transactions and their failures, as the API gives them."""

from rest_framework.serializers import BooleanField, CharField, DateField, DateTimeField, ListField

from portal.web.serializers import Exact, Megawatts, Output, paged


class FailedHourSerializer(Output):
    start = DateTimeField()
    reason = CharField()
    workings = ListField(child=CharField())
    transaction_id = CharField()
    participant = CharField()
    intertie = CharField()
    direction = CharField()
    failed_mwh = Exact()
    charge = Exact()
    review = BooleanField()
    provisional = BooleanField()


class FailureRateSerializer(Output):
    period = DateField()
    direction = CharField()
    intertie = CharField()
    predispatch_mwh = Exact()
    failed_mwh = Exact()
    percent = Exact()


class TransactionSerializer(Output):
    transaction_id = CharField()
    participant = CharField()
    intertie = CharField()
    direction = CharField()
    reason = CharField(allow_null=True)
    miso_realtime = BooleanField()
    start = DateTimeField()
    stop = DateTimeField()
    predispatch_mw = Megawatts(source="predispatch_kw")
    realtime_mw = Megawatts(source="realtime_kw")


FailureRatePage = paged(FailureRateSerializer)
TransactionPage = paged(TransactionSerializer)
