"""The route by which feeds post rows."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

from django.utils import timezone
from rest_framework.exceptions import APIException, NotFound, PermissionDenied, UnsupportedMediaType
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import Role, Token, User
from portal.accounts.tokens import BearerAuthentication
from portal.files import folder, limits, rows
from portal.files.errors import InputError, Problem, printable, quoted
from portal.files.options import Options
from portal.files.reading import Reading
from portal.files.schema import SCHEMAS
from portal.openapi import (
    ANY,
    FLAG,
    TEXT,
    WHOLE,
    describe,
    each,
    many,
    one_of,
    shape,
)
from portal.records import operations, queries


class IsFeed(BasePermission):
    message = "Only a feed's token can post data."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.user, User) and request.user.role == Role.FEED


class TooLarge(APIException):
    status_code = 413
    default_detail = f"A post may be at most {limits.POST_BYTES >> 20} MB. Split it, or use the load command."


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
    """Stores a JSON list of one table's rows, or a CSV: all of it or none."""

    authentication_classes = [BearerAuthentication]  # never a session, so that no page can write records
    permission_classes = [IsFeed]

    @describe(
        "ingest",
        "Store rows of one table",
        shape(each(WHOLE, "added corrected unchanged"), notices=many(TEXT)),
        {"simulated": FLAG},
        body={"application/json": many(ANY), "text/csv": TEXT},
        path={"table": one_of(SCHEMAS)},
    )
    def post(self, request: Request, table: str) -> Response:
        if table not in SCHEMAS:
            raise NotFound(f"There is no such table. The tables are {', '.join(SCHEMAS)}.")
        token, now, spec = request.auth, timezone.now(), SCHEMAS[table]
        assert isinstance(token, Token)
        if (token.tables and table not in token.tables) or (token.resources and table not in _OF_A_RESOURCE):
            raise PermissionDenied(f"This token may not post the {table} table.")
        media_type, body = request.content_type.partition(";")[0].strip().lower(), _body(request)
        reading, simulated = Reading(_Scoped(token, now)), request.query_params.get("simulated") == "true"
        if media_type == "application/json":
            parsed = rows.from_records(table, _records(table, body), spec, Options())
        elif media_type in ("text/csv", "text/plain", "text/tab-separated-values"):
            parsed = rows.from_file(table, body, spec, Options(), reading.plants(spec))
        else:
            raise UnsupportedMediaType(media_type, "Send application/json or text/csv.")
        if token.resources and (others := set(parsed.names("resource")) - {"", *token.resources}):
            raise PermissionDenied(printable(f"This token may not post for {quoted(min(others))}."))
        folder.read_table(table, parsed, reading)
        by = request.user if isinstance(request.user, User) else None
        changes = operations.store(reading.dataset, f"feed {by}", now, simulated=simulated, from_feed=True, by=by)
        return Response({**asdict(changes.tallies[table]), "notices": reading.notices + changes.notices})


def _body(request: Request) -> bytes:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > limits.POST_BYTES:
        raise TooLarge
    body: bytes = request.stream.read(limits.POST_BYTES) if request.stream else b""
    return body


def _records(table: str, body: bytes) -> object:
    try:
        # As Decimal, so that no float stands between what was sent and what is stored.
        return json.loads(body, parse_float=Decimal, parse_constant=str)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(Problem(table, f"the body is not JSON ({error})")) from None
