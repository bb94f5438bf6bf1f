"""The audit trail over HTTP."""

from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import IntegerField

from portal.accounts import gate
from portal.audit.filters import EntryFilter
from portal.audit.models import Entry
from portal.audit.serializers import AuditEntryPage
from portal.web import api
from portal.web.schema import describe


class EntryList(api.Listing):
    @describe(
        "audit",
        "The audit trail, for staff and administrators",
        AuditEntryPage,
        EntryFilter,
        {"customer": IntegerField(required=False)},
    )
    def get(self, request: Request) -> Response:
        staff = gate.staff(request.user)
        api.check(form := EntryFilter(request.query_params, staff))
        return self.respond(AuditEntryPage, form.apply(gate.visible(staff, Entry)).order_by("-pk"))
