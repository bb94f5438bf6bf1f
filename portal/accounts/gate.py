"""The one way from a user to customers' data. Whatever it does not expressly allow, it denies."""

from typing import TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, Q, QuerySet
from django.http import Http404

from portal.accounts.models import CUSTOMERS_PEOPLE, MANAGING_ROLES, Role, User

M = TypeVar("M", bound=Model)
Viewer = User | AnonymousUser
STAFF_ONLY = "staff only"  # the OWNER of a model that no customer may see
_THROUGH_RESOURCE = "resource__customer"


def visible(viewer: Viewer, model: type[M]) -> QuerySet[M]:
    """Return the rows that the viewer may see. A model opts in with OWNER, the lookup from it to its customer.

    It may add CUSTOMER_SEES, the condition that a row must also meet for its customer to see it, or a function that
    gives it. A user who is limited to some plants sees only the rows that are those plants': the ones whose OWNER
    leads through a resource, or that the model's `of_plants` picks. A model that is PRIVATE is its customer's alone,
    and gives the operator's staff no rows.
    """
    rows = model._default_manager.all()
    owner = getattr(model, "OWNER", None)
    if not (owner and isinstance(viewer, User) and viewer.is_active):
        return rows.none()
    if viewer.manages:
        return rows.none() if viewer.role == Role.STAFF and getattr(model, "PRIVATE", False) else rows
    if owner == STAFF_ONLY or not (customers := viewer.customer_ids):
        return rows.none()
    condition = getattr(model, "CUSTOMER_SEES", Q())
    rows = rows.filter(condition() if callable(condition) else condition, **{f"{owner}__in": customers})
    if not viewer.plants:
        return rows
    if of_plants := getattr(model, "of_plants", None):
        return rows.filter(of_plants(viewer.plants))
    if owner.endswith(_THROUGH_RESOURCE):
        return rows.filter(**{f"{owner.removesuffix('customer')}name__in": viewer.plants})
    return rows.none()


def audience(user: User) -> tuple[object, ...]:
    """Return all that the gate looks at. Active users with the same audience see the same rows."""
    return user.role, *user.customer_ids, *sorted(user.plants)


def acts_for(user: User, customer_id: int, plant: str | None = None) -> bool:
    """Return whether the user may see and act on a matter of that plant, or with none, of the whole customer."""
    if user.role == Role.ADMIN:  # an own copy's administrator works for every company in it
        return user.is_active
    return user.is_active and customer_id in user.customer_ids and (not user.plants or plant in user.plants)


def people(customer_id: int, plant: str | None = None) -> list[User]:
    """Return the users who act for the customer in that matter, agents included."""
    return [user for user in colleagues(customer_id) if acts_for(user, customer_id, plant)]


def colleagues(customer_id: int) -> list[User]:
    """Return the users who work for the customer, at all of its plants or at some."""
    maybe = User.objects.filter(Q(customer=customer_id) | ~Q(agent_for=[]) | Q(role=Role.ADMIN))
    return [user for user in maybe.order_by("pk") if works_for(user, customer_id)]


def works_for(user: User, customer_id: int) -> bool:
    return user.is_active and (user.role == Role.ADMIN or customer_id in user.customer_ids)


def managers() -> QuerySet[User]:
    """Return the operator's staff, or an own copy's administrators."""
    return User.objects.filter(role__in=MANAGING_ROLES)


def is_staff(viewer: Viewer) -> bool:
    """Return whether the viewer runs this installation, as the operator's staff or an own copy's administrator."""
    return isinstance(viewer, User) and viewer.is_active and viewer.manages


def staff(viewer: Viewer) -> User:
    """Return the viewer if they run this installation. To anyone else, the page does not exist."""
    if isinstance(viewer, User) and is_staff(viewer):
        return viewer
    raise Http404


def customers_person(viewer: Viewer) -> User:
    """Return the viewer if they are one of a customer's people. To anyone else, the page does not exist."""
    if isinstance(viewer, User) and viewer.role in CUSTOMERS_PEOPLE:
        return viewer
    raise Http404


def signed_in(viewer: Viewer) -> User:
    """Return the viewer as a user, for a page that records who asked."""
    if isinstance(viewer, User):
        return viewer
    raise Http404
