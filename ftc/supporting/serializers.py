"""Supporting-data downloads, as the API gives them."""

from django.urls import reverse
from rest_framework.serializers import CharField, DateField, DateTimeField, IntegerField, ListField

from ftc.supporting.models import Export
from portal.web.serializers import Exact, Json, Output, TextOrNull, paged


class ExportSerializer(Output):
    id = IntegerField()
    title = CharField()
    requested_at = DateTimeField()
    state = CharField()
    percent = IntegerField()
    error = TextOrNull()
    notes = ListField(child=CharField())
    total = Exact(allow_null=True)
    bytes = IntegerField(source="size", allow_null=True)
    manifest_sha256 = TextOrNull()
    file = CharField(allow_null=True)

    def computed(self, export: Export) -> Json:
        if export.is_ready:
            return {"title": str(export), "file": reverse("api-export-file", args=[export.pk])}
        return {"title": str(export), "total": None, "size": None, "file": None}


class ExportRangeSerializer(Output):
    first = DateField()
    last = DateField()
    customer = CharField(required=False)
    resource = CharField(required=False)
    kind = CharField(required=False, help_text="deviation, offset or intertie. Without it, Failure to Comply.")


ExportPage = paged(ExportSerializer)
