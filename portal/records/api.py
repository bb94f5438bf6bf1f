"""The route by which feeds post rows."""

import json
from dataclasses import asdict
from decimal import Decimal

from django.utils import timezone
from rest_framework.exceptions import APIException, NotFound, UnsupportedMediaType
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import Role, User
from portal.accounts.tokens import BearerAuthentication
from portal.files import folder, limits, rows
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import Reading
from portal.files.schema import SCHEMAS
from portal.records import operations, queries


class IsFeed(BasePermission):
    message = "Only a feed's token can post data."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return isinstance(request.user, User) and request.user.role == Role.FEED


class TooLarge(APIException):
    status_code = 413
    default_detail = f"A post may be at most {limits.POST_BYTES >> 20} MB. Split it, or use the load command."


class IngestView(APIView):
    """Stores a JSON list of one table's rows, or a CSV: all of it or none."""

    authentication_classes = [BearerAuthentication]  # never a session, so that no page can write records
    permission_classes = [IsFeed]

    def post(self, request: Request, table: str) -> Response:
        if table not in SCHEMAS:
            raise NotFound(f"There is no such table. The tables are {', '.join(SCHEMAS)}.")
        media_type, body = request.content_type.partition(";")[0].strip().lower(), _body(request)
        now, simulated = timezone.now(), request.query_params.get("simulated") == "true"
        reading = Reading(queries.Stored(now=now))
        if media_type == "application/json":
            parsed = rows.from_records(table, _records(table, body), SCHEMAS[table], Options())
        elif media_type in ("text/csv", "text/plain", "text/tab-separated-values"):
            parsed = rows.from_file(table, body, SCHEMAS[table], Options(), reading.plants(SCHEMAS[table]))
        else:
            raise UnsupportedMediaType(media_type, "Send application/json or text/csv.")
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
