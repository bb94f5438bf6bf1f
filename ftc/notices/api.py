"""Force majeure claims and cost notices over HTTP."""

from typing import Any

from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from ftc.notices import queries
from portal.core import clock
from portal.openapi import (
    DECIMAL,
    FLAG,
    TEXT,
    TIME,
    WHOLE,
    describe,
    each,
    many,
    maybe,
    one_of,
    paged,
    shape,
)

_STEP = shape(at=TIME, title=TEXT, text=TEXT)
_NOTICE = shape(
    each(TEXT, "customer about status"),
    id=WHOLE,
    kind=one_of(queries.KINDS),
    open=FLAG,
    amount=maybe(DECIMAL),
    thread=many(_STEP),
)


class NoticeList(GenericAPIView[Any]):
    @describe("notices", "Force majeure claims, reliability penalties and alternative measures", paged(_NOTICE))
    def get(self, request: Request) -> Response:
        rows: Any = queries.rows(request.user)
        return self.get_paginated_response([_notice(row) for row in self.paginate_queryset(rows) or ()])


def _notice(row: queries.Row) -> dict[str, Any]:
    return {
        "id": row.subject.pk,
        "kind": row.kind,
        "customer": row.subject.customer.name,
        "about": row.about,
        "status": row.status,
        "open": row.is_open,
        "amount": None if row.amount is None else str(row.amount),
        "thread": [
            {"at": clock.iso(step.at), "title": step.title, "text": step.text} for step in row.subject.entries.all()
        ],
    }
