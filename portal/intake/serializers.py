"""Uploads, their previews and the history of imports, as the API gives them."""

from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    DictField,
    IntegerField,
    ListField,
)

from portal.billing.serializers import Dollars
from portal.intake import history
from portal.intake.models import State, Upload
from portal.web.serializers import Choice, Json, Output, paged


class UploadSerializer(Output):
    id = IntegerField()
    size = IntegerField()
    name = CharField()
    sha256 = CharField()
    reason = CharField()
    state = Choice(State.values)
    problems = ListField(child=CharField())
    by = CharField()
    sent_at = DateTimeField()

    def get_fields(self) -> Json:
        return super().get_fields() | {"import": IntegerField(source="origin_id", allow_null=True)}


class PreviewTableSerializer(Output):
    name = CharField()
    rows = IntegerField()
    added = IntegerField()
    corrected = IntegerField()
    unchanged = IntegerField()
    zone = CharField()
    unit = CharField(allow_null=True)
    range = CharField(allow_null=True)
    columns = DictField(child=CharField())

    def computed(self, table: Json) -> Json:
        return {"columns": dict(table["columns"])}


class PreviewSeriesSerializer(Output):
    label = CharField()  # type: ignore[assignment]
    values = IntegerField()
    range = CharField()
    gaps = CharField(allow_null=True)
    beyond = CharField(allow_null=True)


class PreviewCorrectionSerializer(Output):
    what = CharField()
    before = CharField()
    after = CharField()

    def computed(self, row: list[object]) -> Json:
        return dict(zip(self.fields, map(str, row), strict=True))


class PreviewChargeSerializer(Output):
    title = CharField()
    issued = BooleanField()
    before = Dollars()
    after = Dollars()


class PreviewSerializer(Output):
    notices = ListField(child=CharField())
    correction_count = IntegerField()
    charge_count = IntegerField()
    tables = PreviewTableSerializer(many=True)
    series = PreviewSeriesSerializer(many=True)
    corrections = PreviewCorrectionSerializer(many=True)
    charges = PreviewChargeSerializer(many=True)
    difference = Dollars(source="cents")


class UploadDetailSerializer(UploadSerializer):
    settings = DictField(child=CharField())
    preview = PreviewSerializer(allow_null=True)

    def computed(self, upload: Upload) -> Json:
        return {"preview": upload.preview if upload.preview and upload.state != State.READING else None}


class ImportSerializer(Output):
    id = IntegerField()
    at = DateTimeField()
    source = CharField()  # type: ignore[assignment]
    way = Choice(list(history.WAYS))
    tables = DictField(child=CharField())
    upload = IntegerField(allow_null=True)
    by = CharField(allow_null=True)
    why = CharField(source="entry.why", allow_null=True)
    posts = IntegerField(source="span.count", allow_null=True, help_text="If it is a span, how many posts it holds.")
    until = DateTimeField(source="span.until", allow_null=True, help_text="If it is a span, when its last post came.")

    def computed(self, row: history.Row) -> Json:
        return {"by": row.entry.who if row.entry and row.entry.user_id else None}


class MappingSerializer(Output):
    id = IntegerField()
    name = CharField()
    settings = DictField(child=CharField())


UploadPage = paged(UploadSerializer)
ImportPage = paged(ImportSerializer)
MappingPage = paged(MappingSerializer)
