"""The audit trail, as the API gives it."""

from rest_framework.serializers import CharField, DateTimeField, DictField, IntegerField

from portal.web.serializers import Output, paged


class AuditEntrySerializer(Output):
    id = IntegerField()
    who = CharField()
    action = CharField()
    subject = CharField()
    link = CharField()
    why = CharField()
    before = DictField()
    after = DictField()
    at = DateTimeField()


AuditEntryPage = paged(AuditEntrySerializer)
