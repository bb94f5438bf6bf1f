"""Uploads, their previews and the history of imports over HTTP, for staff."""

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.billing import money
from portal.core import clock
from portal.intake import history, openapi, views
from portal.intake.models import Mapping, State, Upload
from portal.web import api

_OF_A_SERIES = ("label", "values", "range", "gaps", "beyond")


class UploadFilter(forms.Form):
    state = api.choice(State.values)


class UploadList(api.Listing):
    @openapi.uploads
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Upload).select_related("by").defer("preview").order_by("-pk")
        return self.page(rows.filter(api.matching(UploadFilter(request.query_params), state="state")), _upload)


class UploadDetail(APIView):
    @openapi.upload
    def get(self, request: Request, pk: int) -> Response:
        upload = get_object_or_404(gate.visible(request.user, Upload), pk=pk)
        shown = _preview(upload.preview) if upload.preview and upload.state != State.READING else None
        return Response(_upload(upload) | {"settings": upload.settings, "preview": shown})


class UploadFile(api.FileView):
    @openapi.file
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return self.as_on_page(views.original, pk)


class ImportList(api.Listing):
    @openapi.imports
    def get(self, request: Request) -> Response:
        staff = gate.staff(request.user)
        api.check(form := history.ImportFilter(request.query_params))
        page = history.rows(staff, self.paginate_queryset(form.records(staff)) or ())
        return self.get_paginated_response(list(map(_import, page)))


class MappingList(api.Listing):
    @openapi.mappings
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Mapping).order_by("name")
        return self.page(rows.values("id", "name", "settings"))


def _upload(row: Upload) -> api.Json:
    plain = {name: getattr(row, name) for name in openapi.PLAIN}
    return plain | {"by": str(row.by), "sent_at": clock.iso(row.sent_at), "import": row.origin_id}


def _preview(shown: api.Json) -> api.Json:
    return {
        **{name: shown[name] for name in ("notices", "correction_count", "charge_count")},
        "tables": [table | {"columns": dict(table["columns"])} for table in shown["tables"]],
        "series": [{name: each.get(name) for name in _OF_A_SERIES} for each in shown["series"]],
        "corrections": [
            dict(zip(("what", "before", "after"), map(str, row), strict=True)) for row in shown["corrections"]
        ],
        "charges": [
            {"title": each["title"], "issued": each["issued"]}
            | {side: str(money.amount(each[side])) for side in ("before", "after")}
            for each in shown["charges"]
        ],
        "difference": str(money.amount(shown["cents"])),
    }


def _import(row: history.Row) -> api.Json:
    entry = row.entry
    about = {"id": row.id, "at": clock.iso(row.at), "source": row.source, "way": row.way, "tables": row.tables}
    return about | {
        "upload": row.upload,
        "by": entry.who if entry and entry.user_id else None,
        "why": entry and entry.why,
    }
