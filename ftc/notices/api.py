"""Force majeure claims and cost notices over HTTP."""

from django import forms
from django.http.response import HttpResponseBase
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.notices import deadlines, queries, views
from ftc.notices.models import Penalty
from ftc.notices.serializers import DeadlinePage, NoticePage, PenaltyPage
from portal.accounts import gate
from portal.web import api
from portal.web.schema import describe, download


class NoticeFilter(forms.Form):
    kind = api.choice(queries.KINDS)
    customer = forms.CharField(required=False)
    open = forms.BooleanField(required=False)


class NoticeList(api.Listing):
    @describe(
        "notices", "Force majeure claims, reliability penalties and alternative measures", NoticePage, NoticeFilter
    )
    def get(self, request: Request) -> Response:
        given = api.checked(NoticeFilter(request.query_params))
        rows = [
            row
            for row in queries.rows(request.user)
            if given["kind"] in ("", row.kind) and given["customer"] in ("", row.subject.customer.name)
            if row.is_open or not given["open"]
        ]
        return self.respond(NoticePage, rows)


class DeadlineList(api.Listing):
    @describe("deadlines", "Their clocks that are running, soonest first", DeadlinePage)
    def get(self, request: Request) -> Response:
        running = deadlines.running(queries.claims(request.user), queries.costs(request.user), timezone.now())
        return self.respond(DeadlinePage, running)


class PenaltyList(api.Listing):
    @describe("penalties", "Reliability penalties, with the ids of each customer's share, for staff", PenaltyPage)
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Penalty).prefetch_related("costs").order_by("-pk")
        return self.respond(PenaltyPage, rows)


class DocumentFile(api.FileView):
    @describe("notice_document", "A file in a notice's thread", download())
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        return self.as_on_page(views.document, pk)
