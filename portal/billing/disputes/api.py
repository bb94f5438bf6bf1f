"""Disputes over HTTP, to read."""

from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.billing import money
from portal.billing.disputes import decisions, letter, openapi, queries, views
from portal.billing.disputes.forms import QueueFilter
from portal.billing.disputes.models import Decision, Dispute, Event, Step
from portal.billing.statements.ledger_api import ItemFilter
from portal.core import clock
from portal.web import api


class DisputeList(api.Listing):
    @openapi.disputes
    def get(self, request: Request) -> Response:
        form = QueueFilter({"state": "all"} | request.query_params.dict(), request.user, timezone.now())
        if not form.is_valid():
            raise ParseError(f"There is no such {' or '.join(form.errors)}.")
        given = api.matching(
            ItemFilter(request.query_params), customer="customer__name", kind="line__kind", item="line__item"
        )
        return self.page(form.apply(queries.disputes(request.user).filter(given)), _summary)


class DisputeDetail(APIView):
    @openapi.dispute
    def get(self, request: Request, pk: int) -> Response:
        dispute = get_object_or_404(queries.disputes(request.user), pk=pk)
        stands, deadline = decisions.settlement_of(dispute, timezone.now()), dispute.filing_deadline
        parts = [
            {"key": part["key"], "label": part["label"]} | _dollars(billed=part["cents"], stands=billed, corrected=due)
            for part, billed, due in zip(dispute.parts, stands.billed, stands.corrected, strict=True)
        ]
        detail = {
            "statement": dispute.line.statement_id,
            "line": dispute.line.position,
            "ground_text": dispute.ground_text,
            "file_by": deadline and clock.iso(deadline.until),
            "late": dispute.is_late,
            "owner": str(dispute.owner) if dispute.owner and gate.is_staff(request.user) else None,
            "unsettled": stands.blocked or None,
            "parts": parts,
            "thread": list(map(_event, queries.events(request.user, dispute))),
        }
        return Response(_summary(dispute) | detail)


class AttachmentFile(api.FileView):
    @openapi.attachment
    def get(self, request: Request, pk: int, attachment_id: int) -> HttpResponseBase:
        return self.as_on_page(views.attachment, pk, attachment_id)


class Letter(api.FileView):
    @openapi.letter
    def get(self, request: Request, pk: int, decision_id: int) -> HttpResponseBase:
        return self.as_on_page(views.decision_letter, pk, decision_id)


def _event(event: Event) -> api.Json:
    return {
        "at": clock.iso(event.at),
        "by": event.author and event.author.username,
        "step": event.step,
        "internal": event.internal,
        "text": event.text,
        "attachments": [{"id": each.pk, "name": each.name, "sha256": each.sha256} for each in event.attachments.all()],
        "decision": _decision(event.decision) if event.step == Step.DECIDED else None,
    }


def _decision(decision: Decision) -> api.Json:
    about = {"id": decision.pk, "outcome": decision.outcome, "finding": letter.finding(decision)}
    return about | {"statement": decision.statement_id} | _dollars(relief=decision.relief)


def _dollars(**cents: int) -> dict[str, str]:
    return {name: str(money.amount(each)) for name, each in cents.items()}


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
