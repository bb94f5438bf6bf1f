"""Intertie transactions and failure rates over HTTP."""

from rest_framework.request import Request
from rest_framework.response import Response

from ftc.settlement.intertie.serializers import FailureRatePage, TransactionPage
from ftc.settlement.intertie.views import IntertieFilter
from portal.accounts import gate
from portal.records.models import Transaction
from portal.web import api
from portal.web.forms import DayRangeForm
from portal.web.schema import describe


class FailureRates(api.Listing):
    @describe("failure_rates", "Intertie failure rates", FailureRatePage, IntertieFilter)
    def get(self, request: Request) -> Response:
        api.check(form := IntertieFilter(request.query_params))
        return self.respond(FailureRatePage, form.rates(request.user))


class TransactionList(api.Listing):
    @describe("transactions", "The steps of intertie transactions, by IESO's days", TransactionPage, DayRangeForm)
    def get(self, request: Request) -> Response:
        api.check(form := IntertieFilter(request.query_params))
        rows = form.narrow(gate.visible(request.user, Transaction)).select_related("customer")
        return self.respond(
            TransactionPage, rows.order_by("-start_at", "name"), lambda page: [row.fact() for row in page]
        )
