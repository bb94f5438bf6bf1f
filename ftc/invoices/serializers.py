"""The API's view of a month's total. The answer's keys are those of `ftc --json`."""

from rest_framework.serializers import BooleanField, CharField, DateField, DateTimeField, IntegerField, ListField

from ftc.rules.variants import Variant
from portal.web.serializers import Choice, Exact, Month, Output, TextOrNull, paged


class InvoiceSerializer(Output):
    id = IntegerField(source="invoice.pk")
    customer = CharField(source="invoice.customer.name")
    resource = TextOrNull(source="invoice.plant")
    month = Month(source="invoice.month")
    invoice = TextOrNull(source="invoice.invoice")
    invoice_date = DateField(source="invoice.invoice_date", allow_null=True)
    entered_by = CharField(source="invoice.origin.entered_by")
    billed = Exact(source="invoice.charge")
    recomputed = Exact()
    difference = Exact()


class StretchSerializer(Output):
    resource = CharField()
    start = DateTimeField()
    stop = DateTimeField()


class ContrastSerializer(Output):
    what = CharField()
    ours = CharField()
    theirs = CharField()


class SuppliedDifferenceSerializer(StretchSerializer):
    kind = CharField()
    worth = Exact()
    contrasts = ContrastSerializer(many=True)


class AnswerSerializer(Output):
    recomputed = Exact()
    difference = Exact()
    reproduced = BooleanField()
    explained_by = ListField(child=ListField(child=Choice(Variant)))
    answer = CharField()
    missing = ListField(child=CharField())
    ask_for = StretchSerializer(many=True)


class SuppliedAnswerSerializer(AnswerSerializer):
    differences = SuppliedDifferenceSerializer(many=True)


class AnsweredInvoiceSerializer(InvoiceSerializer, AnswerSerializer):
    supporting_data = SuppliedAnswerSerializer(allow_null=True)


InvoicePage = paged(InvoiceSerializer, updating=BooleanField())
