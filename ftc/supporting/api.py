"""Supporting data over HTTP."""

from collections.abc import Mapping

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from rest_framework.exceptions import APIException, ParseError, Throttled
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import IntegerField

from ftc.charges.access import signed_in
from ftc.supporting import operations, queries, views
from ftc.supporting.forms import RangeForm
from ftc.supporting.models import Export
from ftc.supporting.serializers import ExportPage, ExportRangeSerializer, ExportSerializer
from portal.web.api import FileView, Gone, Listing, check, respond
from portal.web.schema import describe, download


class TooLarge(APIException):
    status_code = 422


class DownloadView(FileView):
    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, operations.GoneError):
            exc = Gone(str(exc))
        elif isinstance(exc, operations.BusyError):
            exc = Throttled(detail=str(exc))
        return super().handle_exception(exc)


class SupportingData(DownloadView):
    @describe(
        "charge_supporting_data",
        "A charge's ZIP, or its export if that takes long",
        download("application/zip") | {202: ExportSerializer},
        query={"version": IntegerField(required=False)},
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        version = queries.version(request.user, pk, request.query_params.get("version"))
        export = operations.for_version(signed_in(request), version, timezone.now())
        if export.is_ready:
            return views.attachment(signed_in(request), export)
        if export.is_unfinished:
            return _accepted(export)
        raise TooLarge(export.error)


class ExportList(DownloadView, Listing):
    @describe("exports", "Supporting-data downloads", ExportPage)
    def get(self, request: Request) -> Response:
        return self.respond(ExportPage, queries.exports(request.user))

    @describe(
        "export_range",
        "Ask for the supporting data of up to a year",
        {202: ExportSerializer},
        body={"application/json": ExportRangeSerializer},
    )
    def post(self, request: Request) -> Response:
        if not isinstance(request.data, Mapping) or not all(isinstance(each, str) for each in request.data.values()):
            raise ParseError(
                "Send an object of text values: first, last and, if you wish, customer, resource and kind."
            )
        form = RangeForm(request.data, request.user)
        check(form)
        return _accepted(form.ask(signed_in(request), timezone.now()))


class ExportDetail(DownloadView):
    @describe("export", "How far a download has got", ExportSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return respond(request, ExportSerializer, get_object_or_404(queries.exports(request.user), pk=pk))


class ExportFile(DownloadView):
    @describe("export_file", "A finished download", download("application/zip"))
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return views.attachment(signed_in(request), get_object_or_404(queries.exports(request.user), pk=pk))


def _accepted(export: Export) -> Response:
    headers = {"Location": reverse("api-export", args=[export.pk]), "Retry-After": "2"}
    return Response(ExportSerializer(export).data, 202, headers=headers)
