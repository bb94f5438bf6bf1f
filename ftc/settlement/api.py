"""Deviation, offset and intertie charges, tag values and failure rates over HTTP."""

from typing import Any

from django import forms
from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.settlement import filters, openapi, queries
from ftc.settlement.deviation import alerts, sources
from ftc.settlement.deviation.rules import deviation, hours
from ftc.settlement.intertie import views as interties
from ftc.settlement.models import Charge, Review, Version
from ftc.settlement.pages import charge
from ftc.settlement.results import SettlementKind, dollars
from ftc.settlement.tags import rules as snapshots
from ftc.settlement.tags import views as tags
from ftc.supporting.api import DownloadView
from portal.accounts import gate
from portal.core import clock, codec, facts, units
from portal.records import queries as records
from portal.records import tenures
from portal.records.models import Resource, Tag, Transaction
from portal.web import api
from portal.web.api import check
from portal.web.forms import DayField, DayRangeForm

Json = dict[str, Any]


class ChargeFilter(DayRangeForm):
    kind = forms.ChoiceField(required=False, choices=[(kind.value, kind.label) for kind in SettlementKind])
    subject = forms.CharField(required=False, max_length=120)
    customer = forms.CharField(required=False, max_length=120)


class ChargeList(GenericAPIView[Charge]):
    @openapi.charges
    def get(self, request: Request) -> Response:
        check(form := ChargeFilter(request.query_params))
        resources = list(gate.visible(request.user, Resource).values_list("pk", flat=True))
        updating = any(
            queries.waiting(kind, resources).exists() for kind in SettlementKind
        )  # before the figures are read
        given = api.matching(form, kind="kind", subject="subject", customer="customer__name")
        charges = queries.every_charge(request.user).filter(form.within("start_at"), given, current__rows__gt=0)
        page = self.paginate_queryset(charges.order_by("-start_at", "subject", "pk")) or ()
        response = self.get_paginated_response([_summary(each, each.current) for each in page if each.current])
        response.data["total"] = dollars(charges.aggregate(cents=Sum("current__cents", default=0))["cents"])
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
        of = get_object_or_404(queries.every_charge(request.user), pk=pk)
        versions = gate.visible(request.user, Version).filter(charge=of).defer("packed_result", "packed_tables")
        return self.page(versions.order_by("-number"), lambda v: _summary(of, v) | {"prompted_by": v.prompted_by})


def _detail(viewer: gate.Viewer, pk: int, number: int | None) -> Json:
    version = queries.version(viewer, pk, number)
    result, is_current = version.result(), version.pk == version.charge.current_id
    findings = gate.visible(viewer, Review).filter(charge=version.charge).order_by("pk")
    return _summary(version.charge, version) | {
        "is_current": is_current,
        "rows": [row.figures | {"reason": row.reason, "workings": row.workings} for row in result.rows],
        "tariff": codec.plain(result.tariff),
        "findings": [{"at": clock.iso(each.at), "waived": each.waived, "reason": each.reason} for each in findings],
        "unreviewed": [clock.iso(row.start) for row in version.charge.unreviewed() if is_current],
    }


class SupportingData(DownloadView):
    @openapi.supporting_data
    def get(self, request: Request, pk: int) -> HttpResponse:
        return charge.archive(request, pk)


def _summary(of: Charge, version: Version) -> Json:
    return {
        "id": of.pk,
        "kind": of.kind,
        "customer": of.customer.name,
        "simulated": of.simulated,
        "subject": of.subject,
        "title": version.title,
        "start": clock.iso(of.start_at),
        "stop": clock.iso(of.stop_at),
        "amount": str(version.total),
        **{name: getattr(version, name) or None for name in ("provisional", "blocked", "review")},
        "version": version.number,
        "assessed_at": clock.iso(version.created_at),
    }


class TagList(GenericAPIView[Tag]):
    @openapi.tags
    def get(self, request: Request) -> Response:
        check(form := tags.TagFilter(request.query_params))
        return self.get_paginated_response([_tag(row) for row in self.paginate_queryset(form.tags(request.user)) or ()])


class TagDetail(APIView):
    @openapi.tag
    def get(self, request: Request, pk: int) -> Response:
        row = get_object_or_404(tags.dated(request.user), pk=pk)
        day = tags.one_day(row, request.query_params.get("day"), timezone.now())
        ended = day.tag.termination
        detail = {
            "day": day.date,
            "intervals": [snapshots.as_json(row.name, each) for each in day.intervals],
            "steps": list(map(_step, day.tag.steps)),
            "curtailments": [order.order_id for order in day.orders],
            "termination": ended and {"submitted_at": clock.iso(ended.submitted_at), "start": clock.iso(ended.start)},
        }
        return Response(_tag(row) | detail)


def _step(step: facts.TagStep) -> Json:
    times = {name: api.time(getattr(step, name)) for name in ("start", "stop", "submitted_at", "decided_at")}
    return times | {"mw": units.mw_json(step.kw), "status": step.status, "reason": step.reason}


def _tag(row: Any) -> Json:
    return {
        "id": row.pk,
        "tag_id": row.name,
        "resource": row.resource.name,
        "start": clock.iso(row.start),
        "stop": clock.iso(row.stop),
    }


class FailureRates(GenericAPIView[Any]):
    @openapi.rates
    def get(self, request: Request) -> Response:
        check(form := interties.IntertieFilter(request.query_params))
        return self.get_paginated_response(self.paginate_queryset(codec.plain(form.rates(request.user))))


class TransactionList(api.Listing):
    @openapi.transactions
    def get(self, request: Request) -> Response:
        check(form := interties.IntertieFilter(request.query_params))
        rows = form.narrow(gate.visible(request.user, Transaction)).select_related("customer")
        return self.page(rows.order_by("-start_at", "name"), lambda row: _transaction(row.fact()))


def _transaction(step: facts.Transaction) -> Json:
    names = ("transaction_id", "participant", "intertie", "direction", "reason", "miso_realtime")
    return {
        **{name: getattr(step, name) for name in names},
        **{name: clock.iso(getattr(step, name)) for name in ("start", "stop")},
        **{f"{name}_mw": units.mw_json(getattr(step, f"{name}_kw")) for name in ("predispatch", "realtime")},
    }


class DayFilter(forms.Form):
    resource = forms.CharField()
    day = DayField()


class DeviationHours(APIView):
    @openapi.hours
    def get(self, request: Request) -> Response:
        check(form := DayFilter(request.query_params))
        resource = tenures.named(
            request.user, form.cleaned_data["resource"], clock.pacific_midnight(form.cleaned_data["day"])
        )
        day, tariff = filters.day_frame(form.cleaned_data["day"]), records.tariff()
        measured = sources.deviation_inputs(resource, day, tariff).hours(deviation.around(day, tariff))
        flagged = hours.flags(measured, tariff)
        rows = [
            {"start": clock.iso(clock.instant(hour.start)), "basis": hour.basis, "unjudged": hour.unjudged or None}
            | {f"{n}_mwh": str(deviation.mwh(getattr(hour, n))) for n in ("planned", "atf", "metered", "deviation")}
            | {"tiers": [run.tier.number for run in flagged.get(hour.start, ())]}
            for hour in measured
            if day.start <= hour.start < day.stop
        ]
        return Response({"hours": rows, "warnings": [w.text for w in alerts.current(resource, tariff, timezone.now())]})
