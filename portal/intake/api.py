"""Uploads, their previews and the history of imports over HTTP, for staff."""

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.intake import history, views
from portal.intake.models import Mapping, State, Upload
from portal.intake.serializers import ImportPage, MappingPage, UploadDetailSerializer, UploadPage
from portal.web import api
from portal.web.schema import describe, download


class UploadFilter(forms.Form):
    state = api.choice(State.values)


class UploadList(api.Listing):
    @describe("uploads", "Uploaded files, for staff and administrators", UploadPage, UploadFilter)
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Upload).select_related("by").defer("preview").order_by("-pk")
        return self.respond(UploadPage, rows.filter(api.matching(UploadFilter(request.query_params), state="state")))


class UploadDetail(APIView):
    @describe("upload", "One of them, with what was understood", UploadDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        upload = get_object_or_404(gate.visible(request.user, Upload), pk=pk)
        return api.respond(request, UploadDetailSerializer, upload)


class UploadFile(api.FileView):
    @describe("upload_file", "Its original file", download())
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return self.as_on_page(views.original, pk)


class ImportList(api.Listing):
    @describe(
        "imports",
        "Each import that changed something, for staff and administrators. Telemetry is listed only on request",
        ImportPage,
        history.ImportFilter,
    )
    def get(self, request: Request) -> Response:
        staff = gate.staff(request.user)
        api.check(form := history.ImportFilter(request.query_params))
        return self.respond(ImportPage, form.records(staff), lambda page: history.rows(staff, page))


class MappingList(api.Listing):
    @describe("mappings", "Saved mappings, for staff and administrators", MappingPage)
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Mapping).order_by("name")
        return self.respond(MappingPage, rows)
