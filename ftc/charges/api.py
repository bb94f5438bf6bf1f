"""Charges over HTTP."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.charges import comparison, jobs, openapi, presentation, progress, queries, uploads
from ftc.charges.bills import BillFilter
from ftc.charges.filters import ChargeFilter
from ftc.charges.inputs import span
from ftc.charges.models import Charge, Version
from ftc.charges.whatif import WhatIfForm
from ftc.rules import bills, report, whatif
from ftc.rules.assessment import Assessment
from portal.accounts import gate
from portal.core import clock
from portal.records.models import Correction
from portal.web import api
from portal.web.api import check


class ChargeList(GenericAPIView[Charge]):
    @openapi.charges
    def get(self, request: Request) -> Response:
        form = ChargeFilter(request.query_params, request.user)
        check(form)
        updating, charges = jobs.behind(form.resources), form.apply(queries.charges(request.user))
        response = self.get_paginated_response([_summary(charge) for charge in self.paginate_queryset(charges) or ()])
        response.data["total"] = str(queries.totals(charges).amount)
        response.data["updating"] = updating
        return response


class ChargeDetail(APIView):
    @openapi.charge
    def get(self, request: Request, pk: int) -> Response:
        return Response(_detail(request.user, pk, None))


class VersionDetail(APIView):
    @openapi.version
    def get(self, request: Request, pk: int, number: int) -> Response:
        return Response(_detail(request.user, pk, number))


class VersionList(api.Listing):
    @openapi.versions
    def get(self, request: Request, pk: int) -> Response:
        charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
        versions = queries.versions(request.user, charge).defer("result", "inputs")
        return self.page(versions, lambda each: _summary(charge, each) | {"prompted_by": each.prompted_by})


class CorrectionList(api.Listing):
    @openapi.corrections
    def get(self, request: Request, pk: int) -> Response:
        charge, version = _version(request.user, pk, None)
        rows = queries.corrections(request.user, charge, version.assessment())
        return self.page(rows, partial(_correction, gate.is_staff(request.user)))


class WhatIf(APIView):
    @openapi.what_if
    def get(self, request: Request, pk: int) -> Response:
        return self._answer(*_version(request.user, pk, None), None)

    @openapi.what_if_file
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
        return Response(about | {name: str(amount) for name, amount in figures.items()} | _workings(result))


def _version(viewer: gate.Viewer, pk: int, number: int | None) -> tuple[Charge, Version]:
    charge = get_object_or_404(queries.every_charge(viewer), pk=pk)
    which = {"pk": charge.current_id} if number is None else {"number": number}
    return charge, get_object_or_404(queries.versions(viewer, charge), **which)


def _detail(viewer: gate.Viewer, pk: int, number: int | None) -> api.Json:
    updating = jobs.behind(list(queries.every_charge(viewer).filter(pk=pk).values_list("resource", flat=True)))
    charge, version = _version(viewer, pk, number)
    assessment, inputs = version.assessment(), version.assessed_from()
    own = comparison.own_meter(assessment, inputs, queries.own_readings(charge, version.start_at, version.stop_at))
    checks = queries.bills(viewer, charge, assessment)
    return {
        **_summary(charge, version),
        "merged_into": charge.merged_into_id,
        "updating": updating,
        "is_current": version.pk == charge.current_id,
        "billed": str(bills.totals(checks).billed) if checks else None,
        "own_meter": own and {"charge": str(own.comparison.after.total), "minutes": own.covered, "of": own.judged},
        "tariff": [asdict(each) | {"start": clock.iso(each.start)} for each in assessment.tariff],
        **report.grounds(assessment, inputs),
        **_workings(assessment),
    }


def _workings(assessment: Assessment) -> api.Json:
    return {
        "summary": presentation.summary(progress.so_far(assessment, timezone.now())),
        "windows": report.windows(assessment),
        "intervals": report.intervals(assessment),
        "minutes": report.minutes(assessment),
    }


def _correction(with_sources: bool, row: Correction) -> api.Json:
    """A source is a file's path, which may name other customers."""
    what, *values = presentation.correction(row)
    sides = {
        side: {
            "value": value,
            "loaded_at": clock.iso(origin.loaded_at),
            "source": origin.source if with_sources else None,
        }
        for side, value, origin in zip(("before", "after"), values, (row.before_origin, row.origin), strict=True)
    }
    return {"table": row.table, "what": what, "start": api.time(row.start_at), "stop": api.time(row.stop_at)} | sides


class BillList(GenericAPIView[Charge]):
    @openapi.bills
    def get(self, request: Request) -> Response:
        form = BillFilter(request.query_params, request.user)
        check(form)
        updating = jobs.behind(form.resources)
        checks = [row.check for row in form.rows()]
        found = report.bill_checks(checks, differences_only=form.cleaned_data["differences"])
        response = self.get_paginated_response(self.paginate_queryset(found.pop("bills")))
        response.data |= found | {"month": form.first_date and f"{form.first_date:%Y-%m}"}
        response.data["updating"] = updating
        return response


def _summary(charge: Charge, version: Version | None = None) -> dict[str, Any]:
    version = version or charge.current
    assert version
    so_far = progress.of(version, timezone.now())
    return {
        "id": charge.pk,
        "resource": charge.resource.name,
        "customer": charge.resource.customer.name,
        "simulated": charge.resource.customer.simulated,
        "start": clock.iso(version.start_at),
        "stop": clock.iso(version.stop_at),
        "charge": str(version.total),
        "assessed": str(version.total + version.waived),
        "waived": str(version.waived),
        "billed_kwh": str(version.billed_kwh),
        "missing_minutes": so_far.missing_minutes,
        "outcome": so_far.outcome.value,
        "provisional": version.provisional,
        "open": version.is_open,
        "review": version.needs_review,
        "version": version.number,
        "assessed_at": clock.iso(version.created_at),
    }
