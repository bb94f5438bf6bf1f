"""Charges over HTTP."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.charges import jobs, openapi, queries
from ftc.charges.bills import BillFilter
from ftc.charges.filters import ChargeFilter
from ftc.charges.models import Charge
from ftc.rules import report
from portal.api import check
from portal.core import clock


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
        updating = jobs.behind(
            list(queries.every_charge(request.user).filter(pk=pk).values_list("resource", flat=True))
        )
        charge = get_object_or_404(queries.every_charge(request.user), pk=pk)
        assert charge.current
        assessment = charge.current.assessment()
        detail = {
            "merged_into": charge.merged_into_id,
            "updating": updating,
            **report.grounds(assessment, charge.current.assessed_from()),
            "windows": report.windows(assessment),
            "intervals": report.intervals(assessment),
            "minutes": report.minutes(assessment),
        }
        return Response(_summary(charge) | detail)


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


def _summary(charge: Charge) -> dict[str, Any]:
    version = charge.current
    assert version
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
        "missing_minutes": version.missing_minutes,
        "outcome": version.outcome,
        "provisional": version.provisional,
        "open": version.is_open,
        "review": version.needs_review,
        "version": version.number,
        "assessed_at": clock.iso(version.created_at),
    }
