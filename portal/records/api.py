"""The route by which feeds post rows."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cache, partial
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import NotFound, ParseError, PermissionDenied, UnsupportedMediaType
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import Role, Token, User
from portal.accounts.tokens import BearerAuthentication
from portal.config import turns
from portal.files import advice, folder, limits, rows
from portal.files.errors import InputError, Problem, printable, quoted
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.schema import Schema
from portal.files.table import Table
from portal.files.tables import SCHEMAS
from portal.records import ingest_serializers, operations, queries
from portal.records.ingest_serializers import TallySerializer
from portal.web import api, option_fields
from portal.web.schema import describe
from portal.web.serializers import Extended

_zones = cache(available_timezones)


class IsFeed(BasePermission):
    message = "Only a feed's token can post data."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.user, User) and request.user.role == Role.FEED


class _Scoped(queries.Stored):
    """The stored records as a token sees them. A token that lists its resources cannot use others, or their tags."""

    def __init__(self, token: Token, now: datetime) -> None:
        super().__init__(now=now)
        self.only = set(token.resources)
        self.takes_history_first = not self.only  # a tag that is not known yet may turn out to be another's

    def resources(self) -> Collection[str]:
        return self.only & {*super().resources()} if self.only else super().resources()

    def other_names(self) -> Mapping[str, str]:
        return {other: name for other, name in super().other_names().items() if not self.only or name in self.only}

    def tag_resources(self, tag_ids: Collection[str]) -> Mapping[str, str]:
        found = super().tag_resources(tag_ids)
        if self.only and (others := [tag_id for tag_id, owner in found.items() if owner not in self.only]):
            raise PermissionDenied(printable(f"This token may not post for the tag {quoted(min(others))}."))
        return found


class IngestView(APIView):
    """Stores a JSON list of one table's rows, or a file: all of it or none."""

    authentication_classes = [BearerAuthentication]  # never a session, so that no page can write records
    permission_classes = [IsFeed]

    @describe(
        "ingest",
        "Store rows of one table",
        TallySerializer,
        query=ingest_serializers.query(name for name in advice.SETTINGS if name != "table"),
        body={"application/json": {"type": "array", "items": {"type": "object"}}}
        | ingest_serializers.files(SCHEMAS["meter"]),
        path=[OpenApiParameter("table", str, OpenApiParameter.PATH, enum=list(SCHEMAS))],
    )
    def post(self, request: Request, table: str) -> Response:
        if table not in SCHEMAS:
            raise NotFound(f"There is no such table. The tables are {', '.join(SCHEMAS)}.")
        token, now = request.auth, timezone.now()
        assert isinstance(token, Token)
        if (token.tables and table not in token.tables) or (token.resources and not SCHEMAS[table].is_of_a_resource):
            raise PermissionDenied(f"This token may not post the {table} table.")
        reading, simulated = ParsedFiles(_Scoped(token, now)), request.query_params.get("simulated") == "true"
        try:
            _read(request, SCHEMAS[table], token, reading)
        except InputError as error:
            raise advice.reworded(error, advice.for_api) from None
        by = request.user if isinstance(request.user, User) else None
        # A live row waits only for brief writes, and refusing it would cost more than waiting a little longer.
        with turns.waiting_at_most(settings.POST_WAIT_SECONDS * (2 if table in operations.LIVE_TABLES else 1)):
            changes = operations.store(reading.dataset, f"feed {by}", now, simulated=simulated, from_feed=True, by=by)
        notices = [*map(advice.for_api, reading.notices), *changes.notices]
        return api.respond(request, TallySerializer, Extended(changes.tallies[table], notices=notices))


def documented_routes() -> list[URLPattern]:
    """Return the ingest route once for each table, so that the document can give that table's rows and options."""

    def route(table: Schema) -> URLPattern:
        class OneTable(APIView):
            authentication_classes, permission_classes = IngestView.authentication_classes, [IsFeed]

            @describe(
                f"ingest_{table.name}",
                f"Store rows of {table.name}",
                TallySerializer,
                query=ingest_serializers.query(ingest_serializers.options(table)),
                body={"application/json": ingest_serializers.rows(table)} | ingest_serializers.files(table),
            )
            def post(self, request: Request) -> Response:
                raise NotImplementedError("IngestView serves this route.")

        return path(f"api/v1/ingest/{table.name}/", OneTable.as_view())

    return list(map(route, SCHEMAS.values()))


def _read(request: Request, spec: Schema, token: Token, reading: ParsedFiles) -> None:
    media_type, options = request.content_type.partition(";")[0].strip().lower(), _options(request.query_params, spec)
    body = api.body(request, limits.POST_BYTES, limits.UNPACKED_POST_BYTES, "Split it, or use the load command.")
    if media_type == "application/json":
        parsed = rows.from_records(spec.name, _records(spec.name, body), spec, options)
        _check_scope(token, reading, parsed)
        folder.read_table(spec.name, parsed, reading)
    elif media_type in ingest_serializers.media_types(spec):
        folder.read_files(
            spec.name, [(spec.name, lambda: body)], options, reading, partial(_check_scope, token, reading)
        )
    else:
        offered = ", ".join(ingest_serializers.media_types(spec))
        raise UnsupportedMediaType(media_type, f"Send application/json, {offered}.")


def _check_scope(token: Token, reading: ParsedFiles, parsed: Table) -> None:
    unlisted = set(parsed.names("resource")) - {"", *token.resources} if token.resources else set()
    if unlisted and (others := {*reading.own_names(unlisted, parsed.options).values()} - {*token.resources}):
        raise PermissionDenied(printable(f"This token may not post for {quoted(min(others))}."))


def _options(query: QueryDict, spec: Schema) -> Options:
    if query.keys() <= {"simulated"}:
        return Options()
    offered = ingest_serializers.options(spec)
    # If a misspelt timezone or unit were ignored, every row would be stored wrongly.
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
        # Numbers become Decimals, so that no float stands between what was sent and what is stored.
        # NaN is not JSON. As a float, it is refused with its row and column.
        return json.loads(body, parse_float=Decimal, parse_constant=float)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(Problem(table, f"the body is not JSON ({error})")) from None
