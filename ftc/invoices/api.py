"""Months' totals over HTTP."""

from functools import partial

from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.charges import jobs
from ftc.invoices import queries
from ftc.invoices.serializers import AnsweredInvoiceSerializer, InvoicePage
from ftc.rules import report
from portal.accounts import gate
from portal.records.models import Resource
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class InvoiceList(api.Listing):
    @describe("invoices", "Each month's total against the stored charges, newest first", InvoicePage)
    def get(self, request: Request) -> Response:
        updating = jobs.behind(list(gate.visible(request.user, Resource).values_list("pk", flat=True)))
        rows = queries.invoices(request.user)
        return self.respond(InvoicePage, rows, partial(queries.listed, request.user), updating=updating)


class InvoiceDetail(APIView):
    @describe("invoice", "One month's total, with the search for what explains it", AnsweredInvoiceSerializer)
    def get(self, request: Request, pk: int) -> Response:
        invoice = get_object_or_404(queries.invoices(request.user), pk=pk)
        found = report.invoice(queries.checked(request.user, invoice))
        return api.respond(request, AnsweredInvoiceSerializer, Extended(found, invoice=invoice))
