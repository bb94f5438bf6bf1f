"""The route by which feeds post rows."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from datetime import datetime
from decimal import Decimal
from functools import cache, partial
from zoneinfo import available_timezones

from django import forms
from django.http import QueryDict
from django.utils import timezone
from rest_framework.exceptions import NotFound, ParseError, PermissionDenied, UnsupportedMediaType
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import Role, Token, User
from portal.accounts.tokens import BearerAuthentication
from portal.files import advice, folder, limits, rows
from portal.files.errors import InputError, Problem, printable, quoted
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.schema import Schema
from portal.files.table import Table
from portal.files.tables import SCHEMAS
from portal.records import ingest_shapes, operations, queries
from portal.web import api, option_fields

_zones = cache(available_timezones)


class IsFeed(BasePermission):
    message = "Only a feed's token can post data."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.user, User) and request.user.role == Role.FEED


_OF_A_RESOURCE = {"tags", "terminations", "orders", "meter", "targets", "allocations", "acks", "waivers", "bills"}


class _Scoped(queries.Stored):
    """To a token that lists its resources, the others do not exist, and their tags are out of bounds."""

    def __init__(self, token: Token, now: datetime) -> None:
        super().__init__(now=now)
        self.only = set(token.resources)

    def resources(self) -> Collection[str]:
        return self.only & {*super().resources()} if self.only else super().resources()

    def tag_resources(self, tag_ids: Collection[str]) -> Mapping[str, str]:
        found = super().tag_resources(tag_ids)
        if self.only and (others := [tag_id for tag_id, owner in found.items() if owner not in self.only]):
            raise PermissionDenied(printable(f"This token may not post for the tag {quoted(min(others))}."))
        return found


class IngestView(APIView):
    """Stores a JSON list of one table's rows, or a file: all of it or none."""

    authentication_classes = [BearerAuthentication]  # never a session, so that no page can write records
    permission_classes = [IsFeed]

    @ingest_shapes.any_table
    def post(self, request: Request, table: str) -> Response:
        if table not in SCHEMAS:
            raise NotFound(f"There is no such table. The tables are {', '.join(SCHEMAS)}.")
        token, now = request.auth, timezone.now()
        assert isinstance(token, Token)
        if (token.tables and table not in token.tables) or (token.resources and table not in _OF_A_RESOURCE):
            raise PermissionDenied(f"This token may not post the {table} table.")
        reading, simulated = ParsedFiles(_Scoped(token, now)), request.query_params.get("simulated") == "true"
        try:
            _read(request, SCHEMAS[table], token, reading)
        except InputError as error:
            raise advice.reworded(error, advice.for_api) from None
        by = request.user if isinstance(request.user, User) else None
        changes = operations.store(reading.dataset, f"feed {by}", now, simulated=simulated, from_feed=True, by=by)
        notices = [*map(advice.for_api, reading.notices), *changes.notices]
        return Response({**asdict(changes.tallies[table]), "notices": notices})


def _read(request: Request, spec: Schema, token: Token, reading: ParsedFiles) -> None:
    media_type, options = request.content_type.partition(";")[0].strip().lower(), _options(request.query_params, spec)
    body = api.body(request, limits.POST_BYTES, limits.UNPACKED_POST_BYTES, "Split it, or use the load command.")
    if media_type == "application/json":
        parsed = rows.from_records(spec.name, _records(spec.name, body), spec, options)
        _check_scope(token, parsed)
        folder.read_table(spec.name, parsed, reading)
    elif media_type in ingest_shapes.media_types(spec):
        folder.read_files(spec.name, [(spec.name, lambda: body)], options, reading, partial(_check_scope, token))
    else:
        raise UnsupportedMediaType(media_type, f"Send application/json, {', '.join(ingest_shapes.media_types(spec))}.")


def _check_scope(token: Token, parsed: Table) -> None:
    if token.resources and (others := set(parsed.names("resource")) - {"", *token.resources}):
        raise PermissionDenied(printable(f"This token may not post for {quoted(min(others))}."))


def _options(query: QueryDict, spec: Schema) -> Options:
    if query.keys() <= {"simulated"}:
        return Options()
    offered = ingest_shapes.options(spec)
    # Passed over, a misspelt timezone or unit would store every row wrongly.
    if unknown := query.keys() - {*offered, "simulated", "map"}:
        raise ParseError(printable(f"{quoted(min(unknown))} is not one of this table's options: {', '.join(offered)}."))
    form, zone = forms.Form(query), query.get("timezone", "").replace(" ", "+")  # as an unescaped Etc/GMT+8 arrives
    form.fields = option_fields.fields(name for name in offered if name != "timezone")
    if zone and zone not in _zones():
        raise ParseError("timezone: Give a zone such as UTC, America/Los_Angeles or Etc/GMT+8.")
    mapping = [(column, header) for column, _, header in (pair.partition("=") for pair in query.getlist("map"))]
    if not all(header and header.isprintable() and column in spec.columns for column, header in mapping):
        raise ParseError(f"map: Give COLUMN=HEADER, with one of the columns {', '.join(spec.columns)}.")
    options = replace(Options.from_text(api.checked(form) | {"timezone": zone}), mapping=mapping or None)
    # A lone column under an unknown header is taken for the values only in a file that is being described.
    return options if options.suit_a_folder and not options.node else replace(options, table=spec.name)


def _records(table: str, body: bytes) -> object:
    try:
        # As Decimal, so that no float stands between what was sent and what is stored.
        return json.loads(body, parse_float=Decimal, parse_constant=str)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(Problem(table, f"the body is not JSON ({error})")) from None
