"""Disputes over HTTP, to read."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.exceptions import ParseError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.disputes import openapi, queries
from ftc.disputes.forms import QueueFilter
from ftc.disputes.models import Dispute
from ftc.statements import money
from portal.core import clock


class DisputeList(GenericAPIView[Dispute]):
    @openapi.disputes
    def get(self, request: Request) -> Response:
        form = QueueFilter({"state": "all"} | request.query_params.dict(), request.user, timezone.now())
        if not form.is_valid():
            raise ParseError(f"There is no such {' or '.join(form.errors)}.")
        page = self.paginate_queryset(form.apply(queries.disputes(request.user))) or ()
        return self.get_paginated_response([_summary(dispute) for dispute in page])


class DisputeDetail(APIView):
    @openapi.dispute
    def get(self, request: Request, pk: int) -> Response:
        dispute = get_object_or_404(queries.disputes(request.user), pk=pk)
        parts = [{"key": part["key"], "billed": str(money.amount(part["cents"]))} for part in dispute.parts]
        thread = [
            {
                "at": clock.iso(event.at),
                "by": event.author and event.author.username,
                "step": event.step,
                "internal": event.internal,
                "text": event.text,
                "attachments": [{"name": each.name, "sha256": each.sha256} for each in event.attachments.all()],
            }
            for event in queries.events(request.user, dispute)
        ]
        return Response(_summary(dispute) | {"parts": parts, "thread": thread})


def _summary(dispute: Dispute) -> dict[str, Any]:
    return {
        "id": dispute.pk,
        "number": dispute.number,
        "customer": dispute.customer.name,
        "kind": dispute.line.kind,
        "item": dispute.line.item,
        "ground": dispute.ground,
        "amount": str(money.amount(dispute.cents)),
        "filed_at": clock.iso(dispute.filed_at),
        "state": dispute.state,
        "outcome": dispute.outcome or None,
        "due_date": dispute.due_date and dispute.due_date.isoformat(),
    }
