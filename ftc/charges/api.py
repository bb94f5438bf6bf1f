"""Charges over HTTP."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
)
from rest_framework.views import APIView

from ftc.charges import jobs, queries, uploads
from ftc.charges.bills import BillFilter
from ftc.charges.filters import ChargeFilter
from ftc.charges.inputs import span
from ftc.charges.models import Charge, Version
from ftc.charges.serializers import (
    BillPage,
    ChargeDetailSerializer,
    ChargePage,
    CorrectionPage,
    VersionPage,
    WhatIfSerializer,
    workings,
)
from ftc.charges.whatif import WhatIfForm
from ftc.rules import report, whatif
from portal.accounts import gate
from portal.records import spans
from portal.records.ingest_serializers import file_options
from portal.web import api
from portal.web.api import check
from portal.web.schema import describe
from portal.web.serializers import Exact, Extended, Json, Month

# These forms make their fields for each request, so the document cannot read them from the class.
_OWNED: Json = {name: CharField(required=False, allow_blank=True) for name in ("customer", "resource")}
_TRIED: Json = {
    **{name: CharField(required=False, allow_blank=True) for name in ("order", "replaces")},
    **{
        name: DateTimeField(required=False)
        for name in ("given", "tag_start", "tag_stop", "tag_submitted", "start", "stop")
    },
    **{name: Exact(required=False) for name in ("tag_mw", "mw")},
    "own": BooleanField(required=False),
}


class ChargeList(api.Listing):
    @describe("charges", "FTC charges, with the total of all pages", ChargePage, ChargeFilter, _OWNED)
    def get(self, request: Request) -> Response:
        form = ChargeFilter(request.query_params, request.user)
        check(form)
        updating, charges = jobs.behind(form.resources), form.apply(queries.charges(request.user))
        return self.respond(
            ChargePage,
            charges,
            lambda page: [Extended(charge.current, charge=charge) for charge in page],
            total=queries.totals(charges).amount,
            updating=updating,
        )


class ChargeDetail(APIView):
    @describe("charge", "One FTC charge, with each minute's reason", ChargeDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return _detail(request, pk, None)


class VersionDetail(APIView):
    @describe("charge_version", "The same, as one version had it", ChargeDetailSerializer)
    def get(self, request: Request, pk: int, number: int) -> Response:
        return _detail(request, pk, number)


class VersionList(api.Listing):
    @describe("charge_versions", "Its versions, newest first", VersionPage)
    def get(self, request: Request, pk: int) -> Response:
        charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
        versions = queries.versions(request.user, charge).defer("result", "inputs")
        return self.respond(VersionPage, versions, lambda page: [Extended(each, charge=charge) for each in page])


class CorrectionList(api.Listing):
    @describe(
        "charge_corrections", "Corrections to its inputs, newest first. Only staff see their sources", CorrectionPage
    )
    def get(self, request: Request, pk: int) -> Response:
        charge, version = _version(request.user, pk, None)
        rows = queries.corrections(request.user, charge, version.assessment())
        return self.respond(CorrectionPage, rows, spans.with_sources)


class WhatIf(APIView):
    @describe(
        "what_if", "The charge with another approval, tag or reading. Nothing is stored", WhatIfSerializer, query=_TRIED
    )
    def get(self, request: Request, pk: int) -> Response:
        return self._answer(*_version(request.user, pk, None), None)

    @describe(
        "what_if_file",
        "The same, with a file of readings in place of BPA's",
        WhatIfSerializer,
        query=_TRIED | file_options(uploads.ReadingsForm.OPTIONS),
        body={"text/csv": OpenApiTypes.STR, "application/octet-stream": OpenApiTypes.BINARY},
    )
    def post(self, request: Request, pk: int) -> Response:
        charge, version = _version(request.user, pk, None)
        data = api.body(request, uploads.MOST_BYTES, uploads.MOST_UNPACKED, "Send only this episode's readings.")
        return self._answer(charge, version, {"file": SimpleUploadedFile("readings", data)})

    def _answer(self, charge: Charge, version: Version, files: api.Json | None) -> Response:
        assessment, inputs = version.assessment(), version.assessed_from()
        own = queries.own_readings(charge, *span(assessment.frame))
        check(form := WhatIfForm(self.request.query_params, files, assessment, own))
        result = whatif.reassess(assessment, inputs, form.changes) if form.tried else assessment
        figures = {"before": assessment.total, "after": result.total, "difference": result.total - assessment.total}
        about = {"id": charge.pk, "version": version.number, "tried": form.tried, "notices": form.notices}
        return api.respond(self.request, WhatIfSerializer, about | figures | workings(result))


def _version(viewer: gate.Viewer, pk: int, number: int | None) -> tuple[Charge, Version]:
    charge = get_object_or_404(queries.every_charge(viewer), pk=pk)
    which = {"pk": charge.current_id} if number is None else {"number": number}
    return charge, get_object_or_404(queries.versions(viewer, charge), **which)


def _detail(request: Request, pk: int, number: int | None) -> Response:
    updating = jobs.behind(list(queries.every_charge(request.user).filter(pk=pk).values_list("resource", flat=True)))
    charge, version = _version(request.user, pk, number)
    return api.respond(request, ChargeDetailSerializer, Extended(version, charge=charge, updating=updating))


class BillList(api.Listing):
    @describe(
        "bills",
        "A month's intervals, billed against recomputed",
        BillPage,
        BillFilter,
        _OWNED | {"month": Month(required=False)},
    )
    def get(self, request: Request) -> Response:
        form = BillFilter(request.query_params, request.user)
        check(form)
        updating = jobs.behind(form.resources)
        rows = form.rows()
        found = report.bill_checks([row.check for row in rows], differences_only=form.cleaned_data["differences"])
        shown = zip(found.pop("bills"), form.shown(rows), strict=True)
        listed = [each | {"entered_by": row.entered_by} for each, row in shown]
        return self.respond(BillPage, listed, **found, month=form.first_date, updating=updating)
