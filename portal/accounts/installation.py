"""Whose installation this is: a customer's own copy, or the grid operator's."""

from typing import TypeVar

from django.http import HttpRequest
from django.urls import URLPattern

from portal.accounts.models import Installation, Role, Side, User

Patterns = TypeVar("Patterns", bound=list[URLPattern])
MANAGER = {Side.OWN: Role.ADMIN, Side.OPERATOR: Role.STAFF}
_settled: Side | None = None


def side() -> Side | None:
    """Return whose installation this is, or None while the portal is empty.

    One that got accounts without being set up is the operator's. The answer never changes, so a process asks once.
    """
    global _settled
    if not _settled:
        # Accounts are read first: a set-up that commits between the two queries must not look like the operator's.
        has_accounts, stored = User.objects.exists(), Installation.objects.first()
        _settled = Side(stored.side) if stored else Side.OPERATOR if has_accounts else None
    return _settled


def is_own() -> bool:
    """Return whether this is a customer's own copy, in which nothing speaks as BPA."""
    return side() == Side.OWN


def roles() -> list[Role]:
    """Return the roles that an account can have here."""
    return [role for role in Role if role == manager() or role not in MANAGER.values()]


def manager() -> Role:
    """Return the role of those who run this installation."""
    return MANAGER[side() or Side.OPERATOR]


def managers_text() -> str:
    """Name those who run this installation, for the middle of a sentence."""
    return "an administrator" if is_own() else "staff"


def only_for(owner: Side, patterns: Patterns) -> Patterns:
    """Mark these routes' views as one side's, and return the routes. On the other side they answer 404."""
    for pattern in patterns:
        vars(pattern.callback)["side"] = owner
    return patterns


def is_absent(view: object) -> bool:
    owner = getattr(view, "side", None)
    return owner is not None and (owner == Side.OWN) != is_own()


def context(request: HttpRequest) -> dict[str, object]:
    """Give every page `own_copy`."""
    return {"own_copy": is_own}
