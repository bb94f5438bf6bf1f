"""The one way from a user to customers' data. Whatever it does not expressly allow, it denies."""

from typing import TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, QuerySet

from portal.accounts.models import CUSTOMER_ROLES, Role, User

M = TypeVar("M", bound=Model)
Viewer = User | AnonymousUser


def visible(viewer: Viewer, model: type[M]) -> QuerySet[M]:
    """The rows that the viewer may see. A model opts in with OWNER, the lookup from it to its customer."""
    rows = model._default_manager.all()
    owner = getattr(model, "OWNER", None)
    if owner and isinstance(viewer, User) and viewer.is_active:
        if viewer.role == Role.STAFF:
            return rows
        if viewer.role in CUSTOMER_ROLES and viewer.customer_id:
            return rows.filter(**{owner: viewer.customer_id})
    return rows.none()
