"""Supporting data over HTTP."""

from collections.abc import Mapping
from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from rest_framework.exceptions import APIException, ParseError, Throttled
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.charges.access import signed_in
from ftc.supporting import openapi, operations, queries, views
from ftc.supporting.forms import RangeForm
from ftc.supporting.models import Export
from portal.core import clock
from portal.web.api import FileView, Gone, check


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
    @openapi.of_charge
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        version = queries.version(request.user, pk, request.query_params.get("version"))
        export = operations.for_version(signed_in(request), version, timezone.now())
        if export.is_ready:
            return views.attachment(signed_in(request), export)
        if export.is_unfinished:
            return _accepted(export)
        raise TooLarge(export.error)


class ExportList(DownloadView):
    @openapi.exports
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(queries.exports(request.user)) or ()
        return self.get_paginated_response([_summary(export) for export in page])

    @openapi.ask
    def post(self, request: Request) -> Response:
        if not isinstance(request.data, Mapping) or not all(isinstance(each, str) for each in request.data.values()):
            raise ParseError("Send an object of text values: first, last and, if you wish, customer and resource.")
        form = RangeForm(request.data, request.user)
        check(form)
        days = form.cleaned_data["first"], form.cleaned_data["last"]
        return _accepted(operations.for_range(signed_in(request), form.customer, form.resource, *days, timezone.now()))


class ExportDetail(DownloadView):
    @openapi.export
    def get(self, request: Request, pk: int) -> Response:
        return Response(_summary(get_object_or_404(queries.exports(request.user), pk=pk)))


class ExportFile(DownloadView):
    @openapi.file
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return views.attachment(signed_in(request), get_object_or_404(queries.exports(request.user), pk=pk))


def _accepted(export: Export) -> Response:
    return Response(
        _summary(export), 202, headers={"Location": reverse("api-export", args=[export.pk]), "Retry-After": "2"}
    )


def _summary(export: Export) -> dict[str, Any]:
    ready = export.is_ready
    return {
        "id": export.pk,
        "title": str(export),
        "requested_at": clock.iso(export.requested_at),
        "state": export.state,
        "percent": export.percent,
        "error": export.error or None,
        "notes": export.notes,
        "total": str(export.total) if ready else None,
        "bytes": export.size if ready else None,
        "manifest_sha256": export.manifest_sha256 or None,
        "file": reverse("api-export-file", args=[export.pk]) if ready else None,
    }
