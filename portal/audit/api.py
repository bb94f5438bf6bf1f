"""The audit trail over HTTP."""

from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts import gate
from portal.audit.models import Entry
from portal.audit.views import EntryFilter
from portal.core import clock
from portal.web.api import check
from portal.web.openapi import ANY, DAYS, TEXT, TIME, WHOLE, describe, each, paged, shape

ENTRY = {"id": WHOLE} | each(TEXT, "who action subject link why") | each(ANY, "before after")


class EntryList(GenericAPIView[Entry]):
    @describe(
        "audit",
        "The audit trail, for staff",
        paged(shape(ENTRY, at=TIME)),
        DAYS | each(TEXT, "action words") | {"customer": WHOLE},
    )
    def get(self, request: Request) -> Response:
        staff = gate.staff(request.user)
        check(form := EntryFilter(request.query_params, staff))
        page = self.paginate_queryset(form.apply(gate.visible(staff, Entry)).order_by("-pk")) or ()
        return self.get_paginated_response(
            [{n: getattr(row, n) for n in ENTRY} | {"at": clock.iso(row.at)} for row in page]
        )
