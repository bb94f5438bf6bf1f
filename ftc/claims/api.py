"""Claims over HTTP."""

from collections.abc import Iterable

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.claims import deadlines, queries
from ftc.claims.models import Claim
from ftc.claims.serializers import CustomerClaimPage
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class ClaimList(api.Listing):
    @describe("claims", "Letters to BPA, with their amounts and deadlines, newest first", CustomerClaimPage)
    def get(self, request: Request) -> Response:
        def with_deadlines(claims: Iterable[Claim]) -> list[Extended]:
            return [Extended(each, deadlines=deadlines.running(each, timezone.now())) for each in claims]

        return self.respond(CustomerClaimPage, queries.claims(request.user), with_deadlines)
