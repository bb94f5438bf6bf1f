"""Statements over HTTP."""

from functools import partial

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.billing.statements import queries, views
from portal.billing.statements.exports import FORMATS
from portal.billing.statements.models import Form
from portal.billing.statements.serializers import LineDetailSerializer, StatementDetailSerializer, StatementPage
from portal.web import api
from portal.web.schema import describe, download
from portal.web.serializers import Choice


class StatementFilter(forms.Form):
    customer = forms.CharField(required=False)
    month = api.MonthField(required=False)
    form = api.choice(Form.values)


class StatementList(api.Listing):
    @describe("statements", "Statements, credits and debits", StatementPage, StatementFilter)
    def get(self, request: Request) -> Response:
        given = api.matching(
            StatementFilter(request.query_params), customer="customer__name", month="month", form="form"
        )
        return self.respond(StatementPage, queries.statements(request.user).filter(given))


class StatementDetail(APIView):
    @describe(
        "statement",
        "One statement, with its lines, what was left off it, and later lines that adjust it",
        StatementDetailSerializer,
    )
    def get(self, request: Request, pk: int) -> Response:
        statement = get_object_or_404(queries.statements(request.user), pk=pk)
        return api.respond(request, StatementDetailSerializer, statement)


class StatementFile(api.FileView):
    @describe(
        "statement_file",
        "It as a PDF, a workbook or a CSV",
        download(*(media_type.partition(";")[0] for _, media_type in FORMATS.values())),
        query={"format": Choice(list(FORMATS), required=False)},
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        view = partial(views.statement_file, for_excel=False)
        return self.as_on_page(view, pk, request.query_params.get("format", "pdf"))


class LineDetail(APIView):
    @describe("line", "One line and, for a correction, what changed", LineDetailSerializer)
    def get(self, request: Request, pk: int, position: int) -> Response:
        line = get_object_or_404(queries.lines(request.user), statement__pk=pk, position=position)
        return api.respond(request, LineDetailSerializer, line)
