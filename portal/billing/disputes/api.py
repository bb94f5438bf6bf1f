"""Disputes over HTTP, to read."""

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import CharField
from rest_framework.views import APIView

from portal.billing.disputes import queries, views
from portal.billing.disputes.forms import QueueFilter
from portal.billing.disputes.models import State
from portal.billing.disputes.serializers import DisputeDetailSerializer, DisputePage
from portal.billing.statements.ledger_api import ItemFilter
from portal.web import api
from portal.web.schema import describe, download
from portal.web.serializers import Choice


class DisputeList(api.Listing):
    @describe(
        "disputes",
        "Disputes. Only staff can ask for those that await approval, or for an owner's",
        DisputePage,
        ItemFilter,
        {
            "state": Choice([*State.values, "overdue", "approval", "all"], required=False),
            "owner": CharField(required=False, allow_blank=True),
        },
    )
    def get(self, request: Request) -> Response:
        form = QueueFilter({"state": "all"} | request.query_params.dict(), request.user, timezone.now())
        if not form.is_valid():
            raise ParseError(f"There is no such {' or '.join(form.errors)}.")
        given = api.matching(
            ItemFilter(request.query_params), customer="customer__name", kind="line__kind", item="line__item"
        )
        return self.respond(DisputePage, form.apply(queries.disputes(request.user).filter(given)))


class DisputeDetail(APIView):
    @describe("dispute", "One dispute, with its thread", DisputeDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        dispute = get_object_or_404(queries.disputes(request.user), pk=pk)
        return api.respond(request, DisputeDetailSerializer, dispute)


class AttachmentFile(api.FileView):
    @describe("dispute_attachment", "A file in its thread", download())
    def get(self, request: Request, pk: int, attachment_id: int) -> HttpResponseBase:
        return self.as_on_page(views.attachment, pk, attachment_id)


class Letter(api.FileView):
    @describe("dispute_letter", "A decision's letter", download("application/pdf"))
    def get(self, request: Request, pk: int, decision_id: int) -> HttpResponseBase:
        return self.as_on_page(views.decision_letter, pk, decision_id)
