"""Reads for the approval pages."""

from django.db.models import QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.approvals import holds
from portal.billing.approvals.models import Request, State
from portal.signin import approvers


def requests(viewer: gate.Viewer) -> QuerySet[Request]:
    return gate.visible(viewer, Request).select_related("author", "closed_by").order_by("pk")


def waiting(viewer: gate.Viewer) -> QuerySet[Request]:
    return requests(viewer).filter(state__in=(State.WAITING, State.WORKING))


def authors(request: Request) -> list[User]:
    """Return those who asked for the change or, for a hold, whose changes lowered its charges."""
    return [request.author] if request.author else holds.authors(request)


def objection(request: Request, user: User) -> str:
    """Say why that user cannot be the request's second person, or return "" if they can."""
    if not gate.is_staff(user):
        return "Only staff can approve."
    return next(filter(None, (approvers.objection(each, user) for each in authors(request))), "")
