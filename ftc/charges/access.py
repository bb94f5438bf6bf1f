"""Who is asking, for views that record it."""

from django.http import Http404, HttpRequest

from portal.accounts import gate
from portal.accounts.models import CUSTOMER_ROLES, User


def signed_in(request: HttpRequest) -> User:
    return gate.signed_in(request.user)


def customers_user(request: HttpRequest) -> User:
    """For a page that only a customer has."""
    if (user := signed_in(request)).role in CUSTOMER_ROLES:
        return user
    raise Http404
