"""Reads for pages and the API. Each starts from the viewer, at the gate."""

from django.db.models import F, Prefetch, QuerySet

from portal.accounts import gate
from portal.accounts.models import Role, User
from portal.billing.disputes.models import Attachment, Decision, Dispute, Event

ORDER = F("due_date").asc(nulls_last=True), "-pk"


def disputes(viewer: gate.Viewer) -> QuerySet[Dispute]:
    """Return the viewer's disputes, the nearest deadline first."""
    found = gate.visible(viewer, Dispute).select_related("customer", "line__statement", "owner")
    return found.order_by(*ORDER)


def events(viewer: gate.Viewer, dispute: Dispute) -> QuerySet[Event]:
    found = gate.visible(viewer, Event).filter(dispute=dispute)
    files = Prefetch("attachments", gate.visible(viewer, Attachment))
    return found.select_related("author", "decision__statement", "decision__approved_by").prefetch_related(files)


def decisions(viewer: gate.Viewer) -> QuerySet[Decision]:
    return gate.visible(viewer, Decision).select_related("event__dispute__line__statement", "statement")


def owners() -> QuerySet[User]:
    return User.objects.filter(role=Role.STAFF, is_active=True).order_by("username")
