"""The ledger, and what is not yet issued, over HTTP."""

from functools import partial

from django import forms
from django.db.models import QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.accounts.models import Customer
from portal.billing.statements import operations, queries
from portal.billing.statements.models import Cause, Line
from portal.billing.statements.serializers import LedgerPage, PendingDetailSerializer, PendingPage, UnissuedMonthPage
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class ItemFilter(forms.Form):
    customer = forms.CharField(required=False)
    kind = forms.CharField(required=False)
    item = forms.IntegerField(required=False, min_value=0, max_value=2**62)

    def customers(self, viewer: gate.Viewer) -> QuerySet[Customer]:
        return queries.customers(viewer).filter(api.matching(self, customer="name"))


class LedgerFilter(ItemFilter):
    cause = api.choice(Cause.values)


class Ledger(api.Listing):
    @describe(
        "ledger",
        "Every issued line, newest first, with the balance that it left its customer",
        LedgerPage,
        LedgerFilter,
    )
    def get(self, request: Request) -> Response:
        form, user = LedgerFilter(request.query_params), request.user
        given = api.matching(form, customer="statement__customer__name", kind="kind", item="item", cause="cause")
        lines = queries.lines(user).filter(given)
        by_cause = dict(lines.order_by().values_list("cause").annotate(Sum("cents")))
        return self.respond(
            LedgerPage,
            lines.order_by("-pk"),
            partial(_with_balances, user),
            **{f"{cause}s": by_cause.get(cause, 0) for cause in Cause.values},
            total=sum(by_cause.values()),
            unbalanced=[n for each in form.customers(user) for n in queries.totals(user, each).unbalanced],
        )


class PendingList(api.Listing):
    @describe("adjustments", "Credits and debits not yet issued", PendingPage, ItemFilter)
    def get(self, request: Request) -> Response:
        form = ItemFilter(request.query_params)
        found = queries.outstanding(form.customers(request.user), timezone.now()).corrections
        kind, item = form.cleaned_data["kind"], form.cleaned_data["item"]
        rows = [
            Extended(each, customer=c)
            for c, each in found
            if kind in ("", each.line.kind) and item in (None, *each.items)
        ]
        return self.respond(PendingPage, rows, total=sum(each.cents for each in rows))


class PendingDetail(APIView):
    @describe("adjustment", "One of them, with what changed", PendingDetailSerializer)
    def get(self, request: Request, customer_id: int, kind: str, item: int) -> Response:
        customer = get_object_or_404(queries.customers(request.user), pk=customer_id)
        for each in operations.offered(customer.pk, None, timezone.now()):
            if each.line.kind == kind and item in each.items:
                return api.respond(request, PendingDetailSerializer, Extended(each, customer=customer))
        raise Http404


class MonthList(api.Listing):
    @describe("unissued_months", "The months that have charges on no statement, for staff", UnissuedMonthPage)
    def get(self, request: Request) -> Response:
        months = queries.outstanding(queries.customers(gate.staff(request.user)), timezone.now()).months
        rows = [Extended(left, month=month, customers=len(left.customers)) for month, left in months]
        return self.respond(UnissuedMonthPage, rows)


class DraftFilter(forms.Form):
    month = api.MonthField()
    customer = forms.CharField(required=False)


class DraftList(api.Listing):
    @describe("drafts", "The lines that a month's review offers, for staff", PendingPage, DraftFilter)
    def get(self, request: Request) -> Response:
        staff, form, now = gate.staff(request.user), DraftFilter(request.query_params), timezone.now()
        whose, month = queries.customers(staff).filter(api.matching(form, customer="name")), form.cleaned_data["month"]
        rows = [
            Extended(each, customer=customer)
            for customer in whose
            for each in operations.offered(customer.pk, month, now)
        ]
        return self.respond(PendingPage, rows, total=sum(each.cents for each in rows))


def _with_balances(viewer: gate.Viewer, lines: list[Line]) -> list[Extended]:
    whose = {line.statement.customer for line in lines}
    balances = {pk: left for each in whose for pk, left in queries.ledger(viewer, each).values_list("pk", "balance")}  # type: ignore[misc]
    return [Extended(line, balance=balances[line.pk]) for line in lines]
