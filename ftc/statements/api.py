"""Statements over HTTP."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ftc.statements import money, openapi, queries, rows
from ftc.statements.models import Statement
from portal.core import clock, codec


class StatementList(GenericAPIView[Statement]):
    @openapi.statements
    def get(self, request: Request) -> Response:
        page = self.paginate_queryset(queries.statements(request.user)) or ()
        return self.get_paginated_response([_summary(statement) for statement in page])


class StatementDetail(APIView):
    @openapi.statement
    def get(self, request: Request, pk: int) -> Response:
        statement = get_object_or_404(queries.statements(request.user), pk=pk)
        return Response(_summary(statement) | {"lines": [_line(section) for section in rows.sections(statement)]})


def _summary(statement: Statement) -> dict[str, Any]:
    return {
        "id": statement.pk,
        "number": statement.number,
        "form": statement.form,
        "customer": statement.customer_name,
        "month": f"{statement.month:%Y-%m}",
        "issued_at": clock.iso(statement.issued_at),
        "total": str(money.amount(statement.cents)),
        "note": statement.note,
    }


def _line(section: rows.Section) -> dict[str, Any]:
    line, first = section.line, section.line.adjusts
    return {
        "line": line.position,
        "cause": line.cause,
        "kind": line.kind,
        "item": line.item,
        "version": line.revision,
        "resource": line.resource,
        "description": line.title,
        "adjusts": first and {"statement": first.statement_id, "line": first.position},
        "amount": str(section.amount),
        "note": line.note,
        "parts": [
            {"start": clock.iso(row.start_at)}
            | {name: codec.plain(getattr(row, name)) for name in ("kwh", "rate", "before", "after", "amount", "detail")}
            for row in section.rows
        ],
    }
