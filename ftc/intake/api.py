"""The history of uploads over HTTP."""

from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.intake.models import State, Upload
from portal.accounts import gate
from portal.core import clock
from portal.openapi import TEXT, TIME, WHOLE, describe, each, many, one_of, paged, shape

_PLAIN = (
    each(WHOLE, "id size") | each(TEXT, "name sha256 reason") | {"state": one_of(State.values), "problems": many(TEXT)}
)


class UploadList(GenericAPIView[Upload]):
    @describe("uploads", "The files that staff have sent, for staff", paged(shape(_PLAIN, by=TEXT, sent_at=TIME)))
    def get(self, request: Request) -> Response:
        rows = gate.visible(gate.staff(request.user), Upload).select_related("by").defer("preview").order_by("-pk")
        return self.get_paginated_response(
            [
                {name: getattr(row, name) for name in _PLAIN} | {"by": str(row.by), "sent_at": clock.iso(row.sent_at)}
                for row in self.paginate_queryset(rows) or ()
            ]
        )
