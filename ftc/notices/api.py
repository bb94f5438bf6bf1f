"""Force majeure claims and cost notices over HTTP."""

from django import forms
from django.http.response import HttpResponseBase
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.notices import deadlines, openapi, queries, views
from ftc.notices.models import Claim, Cost, Penalty, Subject
from portal.accounts import gate
from portal.core import clock, codec
from portal.web import api


class NoticeFilter(forms.Form):
    kind = api.choice(queries.KINDS)
    customer = forms.CharField(required=False)
    open = forms.BooleanField(required=False)


class NoticeList(api.Listing):
    @openapi.notices
    def get(self, request: Request) -> Response:
        given = api.checked(NoticeFilter(request.query_params))
        rows = [
            row
            for row in queries.rows(request.user)
            if given["kind"] in ("", row.kind) and given["customer"] in ("", row.subject.customer.name)
            if row.is_open or not given["open"]
        ]
        return self.page(rows, _notice)


class DeadlineList(api.Listing):
    @openapi.deadlines
    def get(self, request: Request) -> Response:
        return self.page(
            deadlines.running(queries.claims(request.user), queries.costs(request.user), timezone.now()),
            lambda each: (
                {name: getattr(each, name) for name in ("what", "due_date", "overdue", "for_staff")}
                | {"id": each.subject.pk, "kind": _kind(each.subject), "customer": each.subject.customer.name}
            ),
        )


class PenaltyList(api.Listing):
    @openapi.penalties
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Penalty).prefetch_related("costs").order_by("-pk")
        return self.page(
            rows,
            lambda each: (
                _penalty(each)
                | {"id": each.pk, "findings": each.findings, "costs": [cost.pk for cost in each.costs.all()]}
            ),
        )


class DocumentFile(api.FileView):
    @openapi.document
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return self.as_on_page(views.document, pk)


def _kind(subject: Subject) -> str:
    return "force-majeure" if isinstance(subject, Claim) else "penalties" if subject.penalty_id else "measures"


def _notice(row: queries.Row) -> api.Json:
    subject = row.subject
    return {
        "id": subject.pk,
        "kind": row.kind,
        "customer": subject.customer.name,
        "about": row.about,
        "status": row.status,
        "open": row.is_open,
        "amount": codec.plain(row.amount),
        "claim": _claim(subject) if isinstance(subject, Claim) else None,
        "cost": _cost(subject) if isinstance(subject, Cost) else None,
        "thread": [
            {"at": clock.iso(step.at), "title": step.title, "text": step.text}
            | {"documents": [{"id": d.pk, "name": d.name, "sha256": d.sha256} for d in step.documents.all()]}
            for step in subject.entries.prefetch_related("documents")
        ],
    }


def _claim(claim: Claim) -> api.Json:
    times = {name: clock.iso(getattr(claim, name)) for name in ("event_at", "window_at", "deadline_at", "notified_at")}
    about = {"charge": claim.charge_id, "order_id": claim.order_name}
    return about | times | {"timely": claim.timely, "best_efforts": claim.best_efforts}


def _cost(cost: Cost) -> api.Json:
    names = ("basis", "start_date", "due_date", "notice_date", "days_late", "share")
    return {name: codec.plain(getattr(cost, name)) for name in names} | {
        "penalty": cost.penalty and _penalty(cost.penalty)
    }


def _penalty(penalty: Penalty) -> api.Json:
    """Without its findings, which may name several customers."""
    return {name: codec.plain(getattr(penalty, name)) for name in openapi.PENALTY}
