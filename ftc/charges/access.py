"""Finds the user behind a request, for views that record who asked."""

from django.http import Http404, HttpRequest

from portal.accounts import gate
from portal.accounts.models import CUSTOMER_ROLES, Role, User


def signed_in(request: HttpRequest) -> User:
    return gate.signed_in(request.user)


def customers_user(request: HttpRequest) -> User:
    """Return the signed-in user of a customer, or an own copy's administrator. Raises Http404 for anyone else."""
    if (user := signed_in(request)).role in (*CUSTOMER_ROLES, Role.ADMIN):
        return user
    raise Http404
