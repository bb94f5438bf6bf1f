"""The ledger, and what is not yet issued, over HTTP."""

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
from portal.billing import money
from portal.billing.statements import openapi, operations, queries, rows
from portal.billing.statements.api import MonthField, changes, issued, with_parts
from portal.billing.statements.drafts import Pending
from portal.billing.statements.models import Cause
from portal.web import api


class ItemFilter(forms.Form):
    customer = forms.CharField(required=False)
    kind = forms.CharField(required=False)
    item = forms.IntegerField(required=False, min_value=0, max_value=2**62)

    def customers(self, viewer: gate.Viewer) -> QuerySet[Customer]:
        return queries.customers(viewer).filter(api.matching(self, customer="name"))


class LedgerFilter(ItemFilter):
    cause = api.choice(Cause.values)


class Ledger(api.Listing):
    @openapi.ledger
    def get(self, request: Request) -> Response:
        form, user = LedgerFilter(request.query_params), request.user
        given = api.matching(form, customer="statement__customer__name", kind="kind", item="item", cause="cause")
        lines = queries.lines(user).filter(given)
        page = self.paginate_queryset(lines.order_by("-pk")) or ()
        whose = {line.statement.customer for line in page}
        balances = {pk: left for each in whose for pk, left in queries.ledger(user, each).values_list("pk", "balance")}  # type: ignore[misc]
        response = self.get_paginated_response(
            [issued(line) | {"balance": _dollars(balances[line.pk])} for line in page]
        )
        by_cause = dict(lines.order_by().values_list("cause").annotate(Sum("cents")))
        response.data |= {f"{cause}s": _dollars(by_cause.get(cause, 0)) for cause in Cause.values}
        response.data["total"] = _dollars(sum(by_cause.values()))
        response.data["unbalanced"] = [
            n for each in form.customers(user) for n in queries.totals(user, each).unbalanced
        ]
        return response


class PendingList(api.Listing):
    @openapi.pendings
    def get(self, request: Request) -> Response:
        form = ItemFilter(request.query_params)
        found = queries.outstanding(form.customers(request.user), timezone.now()).corrections
        kind, item = form.cleaned_data["kind"], form.cleaned_data["item"]
        found = [(c, each) for c, each in found if kind in ("", each.line.kind) and item in (None, *each.items)]
        return self.page(found, lambda pair: _pending(*pair), total=_dollars(sum(each.cents for _, each in found)))


class PendingDetail(APIView):
    @openapi.pending
    def get(self, request: Request, customer_id: int, kind: str, item: int) -> Response:
        customer = get_object_or_404(queries.customers(request.user), pk=customer_id)
        for each in operations.offered(customer.pk, None, timezone.now()):
            if each.line.kind == kind and item in each.items:
                return Response(_pending(customer, each) | {"changes": changes(request.user, each.line)})
        raise Http404


class MonthList(api.Listing):
    @openapi.months
    def get(self, request: Request) -> Response:
        months = queries.outstanding(queries.customers(gate.staff(request.user)), timezone.now()).months
        return self.page(
            [
                {"month": f"{month:%Y-%m}", "customers": len(left.customers), "amount": _dollars(left.cents)}
                | {"ready": left.ready, "set_apart": left.held}
                for month, left in months
            ]
        )


class DraftFilter(forms.Form):
    month = MonthField()
    customer = forms.CharField(required=False)


class DraftList(api.Listing):
    @openapi.drafts
    def get(self, request: Request) -> Response:
        staff, form, now = gate.staff(request.user), DraftFilter(request.query_params), timezone.now()
        whose, month = queries.customers(staff).filter(api.matching(form, customer="name")), form.cleaned_data["month"]
        found = [(customer, each) for customer in whose for each in operations.offered(customer.pk, month, now)]
        return self.page(found, lambda pair: _pending(*pair), total=_dollars(sum(each.cents for _, each in found)))


def _pending(customer: Customer, pending: Pending) -> api.Json:
    return {
        "customer": customer.name,
        "customer_id": customer.pk,
        "kind": pending.line.kind,
        "item": pending.line.item,
        "month": f"{pending.month:%Y-%m}",
        "amount": _dollars(pending.cents),
        "provisional": pending.provisional or None,
        "blocked": pending.blocked or None,
        "lines": [with_parts(rows.section(draft.line, draft.postings)) for draft in pending.drafts],
    }


def _dollars(cents: int) -> str:
    return str(money.amount(cents))
