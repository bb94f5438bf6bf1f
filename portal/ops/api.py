"""The route by which a collector checks its file of sources, and reports how they are doing."""

import json

from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import CharField, DateTimeField, IntegerField, ListField
from rest_framework.views import APIView

from portal.accounts.models import Token
from portal.accounts.tokens import BearerAuthentication
from portal.files import limits
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.tables import SCHEMAS
from portal.ops import feeds
from portal.records import queries
from portal.records.api import IsFeed
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Json, Output

MOST_SOURCES = 500
MOST_BYTES = 16 << 20
MOST_LINES = 20
LONGEST = 500
MOST = 2**31 - 1


class GapSerializer(serializers.Serializer[Json]):
    of = CharField(max_length=LONGEST)
    start = DateTimeField()
    stop = DateTimeField()


class RefusalSerializer(serializers.Serializer[Json]):
    at = DateTimeField()
    cause = CharField(max_length=LONGEST)


class SourceReportSerializer(serializers.Serializer[Json]):
    """How one of a collector's sources is doing."""

    name = CharField(max_length=limits.NAME_LENGTH)
    kind = CharField(max_length=16)
    tables = ListField(child=serializers.ChoiceField(list(SCHEMAS)), max_length=len(SCHEMAS))
    pace_seconds = IntegerField(min_value=0, max_value=MOST, help_text="The time between deliveries, by its nature.")
    heard_at = DateTimeField(allow_null=True, help_text="When it last gave new data.")
    last_at = DateTimeField(allow_null=True, help_text="The time of its newest value.")
    last_value = CharField(max_length=LONGEST, allow_blank=True)
    lag_seconds = IntegerField(
        min_value=0, max_value=MOST, allow_null=True, help_text="Its newest row's age when stored."
    )
    waiting = IntegerField(min_value=0, max_value=MOST, help_text="Rows in the spool.")
    set_aside = IntegerField(min_value=0, max_value=MOST, help_text="Rows that the portal refused.")
    faults = ListField(child=CharField(max_length=LONGEST), max_length=MOST_LINES)
    gaps = ListField(child=GapSerializer(), max_length=MOST_LINES)
    refusals = ListField(child=RefusalSerializer(), max_length=MOST_LINES)


class PostableSerializer(Output):
    resource = CharField()
    link = CharField(allow_blank=True)
    capacity_kw = IntegerField(allow_null=True)


class FeedScopeSerializer(Output):
    """The tables that this token may post, and those of the named resources that it may post for."""

    tables = ListField(child=CharField())
    resources = PostableSerializer(many=True)


class ReportedSerializer(Output):
    sources = IntegerField()


class Sources(APIView):
    authentication_classes = [BearerAuthentication]
    permission_classes = [IsFeed]

    @describe(
        "feed_scope",
        "What a feed's token may post",
        FeedScopeSerializer,
        query={"resource": ListField(child=CharField(allow_blank=True), required=False)},
    )
    def get(self, request: Request) -> Response:
        token, stored, named = request.auth, queries.Stored(), set(request.query_params.getlist("resource"))
        assert isinstance(token, Token)
        tables = [name for name in token.tables or SCHEMAS if not token.resources or SCHEMAS[name].is_of_a_resource]
        known = {name: link for name, link in stored.links().items() if name in (token.resources or [name])}
        meant = ParsedFiles(stored).own_names(sorted(named), Options())
        capacities = stored.capacities()
        resources = [
            {"resource": written, "link": known[name], "capacity_kw": capacities.get(name)}
            for written, name in meant.items()
            if name in known
        ]
        return api.respond(request, FeedScopeSerializer, {"tables": tables, "resources": resources})

    @describe(
        "report_sources",
        "Report how a collector's sources are doing",
        ReportedSerializer,
        body={"application/json": SourceReportSerializer(many=True)},
    )
    def post(self, request: Request) -> Response:
        assert isinstance(request.auth, Token)
        try:
            given = json.loads(api.body(request, MOST_BYTES, MOST_BYTES, "Use more collectors."))
        except (ValueError, RecursionError):
            raise ParseError("The body is not JSON.") from None
        reports = serializers.ListSerializer[Json](data=given, child=SourceReportSerializer(), max_length=MOST_SOURCES)
        if not reports.is_valid():
            raise ParseError(f"The body must be a list of sources' reports: {str(reports.errors)[:LONGEST]}")
        feeds.reported(request.auth.user, reports.data, timezone.now())
        return api.respond(request, ReportedSerializer, {"sources": len(reports.data)})
