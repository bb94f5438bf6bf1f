"""The one way from a user to customers' data. Whatever it does not expressly allow, it denies."""

from typing import TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, Q, QuerySet
from django.http import Http404

from portal.accounts.models import CUSTOMER_ROLES, Role, User

M = TypeVar("M", bound=Model)
Viewer = User | AnonymousUser
STAFF_ONLY = "staff only"  # the OWNER of a model that no customer may see


def visible(viewer: Viewer, model: type[M]) -> QuerySet[M]:
    """The rows that the viewer may see. A model opts in with OWNER, the lookup from it to its customer.

    It may add CUSTOMER_SEES, the condition that a row must also meet for its customer to see it.
    """
    rows = model._default_manager.all()
    owner = getattr(model, "OWNER", None)
    if owner and isinstance(viewer, User) and viewer.is_active:
        if viewer.role == Role.STAFF:
            return rows
        if viewer.role in CUSTOMER_ROLES and viewer.customer_id and owner != STAFF_ONLY:
            return rows.filter(getattr(model, "CUSTOMER_SEES", Q()), **{owner: viewer.customer_id})
    return rows.none()


def is_staff(viewer: Viewer) -> bool:
    return isinstance(viewer, User) and viewer.is_active and viewer.role == Role.STAFF


def staff(viewer: Viewer) -> User:
    """The viewer, for a page that only staff have. To anyone else there is no such page."""
    if isinstance(viewer, User) and is_staff(viewer):
        return viewer
    raise Http404
