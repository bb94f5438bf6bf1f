"""Deviation, offset and intertie charges over HTTP."""

from django import forms
from django.db.models import Sum
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import IntegerField
from rest_framework.views import APIView

from ftc.settlement import queries
from ftc.settlement.models import Version
from ftc.settlement.pages import charge
from ftc.settlement.results import SettlementKind
from ftc.settlement.serializers import SettlementDetailSerializer, SettlementPage, VersionPage
from ftc.supporting.api import DownloadView
from portal.accounts import gate
from portal.records.models import Resource
from portal.web import api
from portal.web.api import check
from portal.web.forms import DayRangeForm
from portal.web.schema import describe, download
from portal.web.serializers import Extended


class ChargeFilter(DayRangeForm):
    kind = forms.ChoiceField(required=False, choices=[(kind.value, kind.label) for kind in SettlementKind])
    subject = forms.CharField(required=False, max_length=120)
    customer = forms.CharField(required=False, max_length=120)


class ChargeList(api.Listing):
    @describe("settlements", "Deviation, offset and intertie charges", SettlementPage, ChargeFilter)
    def get(self, request: Request) -> Response:
        check(form := ChargeFilter(request.query_params))
        resources = list(gate.visible(request.user, Resource).values_list("pk", flat=True))
        # This is asked before the figures are read, so that stale figures never pass for current ones.
        updating = any(queries.waiting(kind, resources).exists() for kind in SettlementKind)
        given = api.matching(form, kind="kind", subject="subject", customer="customer__name")
        charges = queries.every_charge(request.user).filter(form.within("start_at"), given, current__rows__gt=0)
        return self.respond(
            SettlementPage,
            charges.order_by("-start_at", "subject", "pk"),
            lambda page: [Extended(each.current, charge=each) for each in page],
            total=charges.aggregate(cents=Sum("current__cents", default=0))["cents"],
            updating=updating,
        )


class ChargeDetail(APIView):
    @describe("settlement", "One of them, with its arithmetic", SettlementDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return api.respond(request, SettlementDetailSerializer, queries.version(request.user, pk, None))


class VersionDetail(APIView):
    @describe("settlement_version", "The same, as one version had it", SettlementDetailSerializer)
    def get(self, request: Request, pk: int, number: int) -> Response:
        return api.respond(request, SettlementDetailSerializer, queries.version(request.user, pk, number))


class VersionList(api.Listing):
    @describe("settlement_versions", "Its versions, newest first", VersionPage)
    def get(self, request: Request, pk: int) -> Response:
        of = get_object_or_404(queries.every_charge(request.user), pk=pk)
        versions = gate.visible(request.user, Version).filter(charge=of).defer("packed_result", "packed_tables")
        return self.respond(
            VersionPage, versions.order_by("-number"), lambda page: [Extended(each, charge=of) for each in page]
        )


class SupportingData(DownloadView):
    @describe(
        "settlement_supporting_data",
        "Its ZIP",
        download("application/zip"),
        query={"version": IntegerField(required=False)},
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        return charge.archive(request, pk)
