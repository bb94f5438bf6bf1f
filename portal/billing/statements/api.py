"""Statements over HTTP."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.billing import money
from portal.billing.statements import openapi, queries, rows, views
from portal.billing.statements.models import Form, Line, Statement
from portal.core import clock, codec, units
from portal.web import api
from portal.web.forms import DayField


class MonthField(forms.DateField):
    input_formats = ["%Y-%m"]

    def validate(self, value: Any) -> None:
        DayField(required=self.required).validate(value)


class StatementFilter(forms.Form):
    customer = forms.CharField(required=False)
    month = MonthField(required=False)
    form = api.choice(Form.values)


class StatementList(api.Listing):
    @openapi.statements
    def get(self, request: Request) -> Response:
        given = api.matching(
            StatementFilter(request.query_params), customer="customer__name", month="month", form="form"
        )
        return self.page(queries.statements(request.user).filter(given), _summary)


class StatementDetail(APIView):
    @openapi.statement
    def get(self, request: Request, pk: int) -> Response:
        statement = get_object_or_404(queries.statements(request.user), pk=pk)
        set_apart = [
            {"description": each.title, "start": clock.iso(each.start_at), "amount": str(each.amount), "why": each.why}
            for each in rows.set_apart(statement)
        ]
        later = queries.lines(request.user).filter(adjusts__statement=statement)
        lines = [with_parts(section) for section in rows.sections(statement)]
        return Response(
            _summary(statement) | {"lines": lines, "set_apart": set_apart, "later": list(map(issued, later))}
        )


class StatementFile(api.FileView):
    @openapi.file
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        download = partial(views.statement_file, for_excel=False)
        return self.as_on_page(download, pk, request.query_params.get("format", "pdf"))


class LineDetail(APIView):
    @openapi.line
    def get(self, request: Request, pk: int, position: int) -> Response:
        line = get_object_or_404(queries.lines(request.user), statement__pk=pk, position=position)
        parts = with_parts(rows.section(line, line.postings.all()))
        return Response(issued(line) | parts | {"changes": changes(request.user, line)})


def _summary(statement: Statement) -> dict[str, Any]:
    return {
        "id": statement.pk,
        "number": statement.number,
        "form": statement.form,
        "customer": statement.customer_name,
        "month": f"{statement.month:%Y-%m}",
        "issued_at": clock.iso(statement.issued_at),
        "issued_by": str(statement.issued_by),
        "simulated": statement.customer.simulated,
        "total": str(money.amount(statement.cents)),
        "note": statement.note,
    }


def _line(line: Line) -> api.Json:
    first = line.adjusts
    return {
        "cause": line.cause,
        "kind": line.kind,
        "item": line.item,
        "version": line.revision,
        "resource": line.resource,
        "description": line.title,
        "start": clock.iso(line.start_at),
        "stop": api.time(line.stop_at),
        "adjusts": first and {"statement": first.statement_id, "line": first.position},
        "amount": str(money.amount(line.cents)),
        "note": line.note,
    }


def issued(line: Line) -> api.Json:
    on = line.statement
    place = {"statement": on.pk, "number": on.number, "line": line.position}
    return place | {"customer": on.customer_name, "issued_at": clock.iso(on.issued_at)} | _line(line)


def with_parts(section: rows.Section) -> api.Json:
    """A line that is not yet issued has no number."""
    parts = [
        {"start": clock.iso(row.start_at)}
        | {n: codec.plain(getattr(row, n)) for n in ("label", "kwh", "rate", "before", "after", "amount", "detail")}
        for row in section.rows
    ]
    return ({"line": section.line.position} if section.line.pk else {}) | _line(section.line) | {"parts": parts}


def changes(viewer: gate.Viewer, line: Line) -> api.Json | None:
    """For a correction, what differs from the versions that were billed."""
    panel = line.basis and line.of_kind.changes(viewer, line.basis["before"], line.basis["after"])
    if not panel:
        return None
    if found := panel.context.get("found"):
        minutes = [{"start": clock.iso(m.at), "was": _side(m.was), "became": _side(m.became)} for m in found.minutes]
        more = found.more_inputs or found.minute_count > len(minutes)
        return {"inputs": list(map(asdict, found.inputs)), "minutes": minutes, "more": more}
    tables = panel.context.get("tables", ())
    inputs = [
        {"what": name, "was": "\n".join([header, *gone]), "became": "\n".join([header, *come])}
        for name, header, gone, come, _ in tables
    ]
    return {"inputs": inputs, "minutes": [], "more": any(count > panel.context["most"] for *_, count in tables)}


def _side(side: Any) -> api.Json:
    levels = {f"{name}_mw": units.mw_json(getattr(side, name)) for name in ("reading", "level", "floor")}
    return levels | {"kwh": str(side.kwh), "rule": side.rule}
