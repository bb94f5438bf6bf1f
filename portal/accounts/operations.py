"""Changes to accounts."""

import os
import pwd
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from portal.accounts import tokens
from portal.accounts.models import Customer, Token, User

# This is sent in the change's transaction, with `user`, `verb`, `by`, `why`, `before`, `after`, `now` and no secret.
account_changed = Signal()


@dataclass(frozen=True, slots=True)
class Credentials:
    username: str
    password: str
    token: str
    role: str
    customer: str | None


def command_user() -> str:
    """Return the name of whoever runs this command, for the audit trail."""
    try:
        name = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # a container's user may have no name
        name = f"user {os.getuid()}"
    return f"{name} (command line)"


@transaction.atomic
def add_user(
    username: str,
    role: str,
    customer: Customer | None,
    now: datetime,
    email: str = "",
    *,
    by: User | str = "the portal",
    why: str = "",
    token_days: int | None = None,
) -> Credentials:
    """Add a user with a password and a token. Raises ValidationError for a taken name or an unsuitable customer."""
    return _new_credentials(add_account(username, role, customer, now, email, by=by, why=why), now, token_days)


@transaction.atomic
def add_account(
    username: str, role: str, customer: Customer | None, now: datetime, email: str, *, by: User | str, why: str = ""
) -> User:
    """Add a user with no password and no token, who cannot sign in until they accept an invitation."""
    user = User(username=username, role=role, customer=customer, email=email)
    user.set_unusable_password()
    user.full_clean()
    user.save()
    announce(user, "added", by, now, why=why, after={"role": role, "customer": str(customer or ""), "email": email})
    return user


@transaction.atomic
def reset_credentials(
    user: User, now: datetime, *, by: User | str = "the portal", why: str = "", token_days: int | None = None
) -> Credentials:
    """Give the user a new password and token. The old ones, and any session, stop working."""
    announce(user, "credentials_reset", by, now, why=why, after={"password": "replaced", "token": "replaced"})
    return _new_credentials(user, now, token_days)


@transaction.atomic
def set_email(user: User, email: str, now: datetime) -> None:
    stored = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if email != stored.email:
        announce(user, "email_changed", user, now, before={"email": stored.email}, after={"email": email})
        User.objects.filter(pk=user.pk).update(email=email)


@transaction.atomic
def change_user(user: User, changes: Mapping[str, Any], by: User, why: str, now: datetime) -> None:
    """Change a user's fields. Raises ValidationError if the role and the customer do not go together."""
    stored = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if (customer := changes.get("customer", stored.customer)) != stored.customer:
        # Other customers agreed only to the old one's agent. A limit to some plants stays, or access would widen.
        changes = {**changes, "agent_for": [], "plants": stored.plants if customer else []}
    after = {name: value for name, value in changes.items() if value != getattr(stored, name)}
    before = {name: str(getattr(stored, name)) for name in after}
    for name, value in after.items():
        setattr(stored, name, value)
    stored.full_clean()
    stored.save()
    if after.keys() & {"role", "customer"}:
        stored.tokens.all().delete()  # they were issued for other rights
    if after:
        announce(stored, "changed", by, now, why=why, before=before, after={k: str(v) for k, v in after.items()})


@transaction.atomic
def add_token(user: User, by: User, now: datetime, days: int, **scope: Any) -> str:
    announce(user, "token_issued", by, now, after={"days": days, **scope})
    return tokens.issue(user, now, days, **scope)


@transaction.atomic
def revoke_token(token: Token, by: User, now: datetime) -> None:
    announce(token.user, "token_revoked", by, now, before={"name": token.name, "issued": token.created_at})
    token.delete()


def password_changed(user: User, now: datetime) -> None:
    announce(user, "password_changed", user, now, after={"password": "replaced"})


def announce(user: User, verb: str, by: User | str, now: datetime, **details: object) -> None:
    """Audit a change to an account, and end whatever it makes void. Call this in the change's transaction."""
    account_changed.send(User, user=user, verb=verb, by=by, now=now, **{"why": "", "before": {}, "after": {}} | details)


def _new_credentials(user: User, now: datetime, token_days: int | None) -> Credentials:
    password = secrets.token_hex(8)
    user.set_password(password)
    user.save(update_fields=["password"])
    user.tokens.all().delete()
    customer = user.customer.name if user.customer else None
    return Credentials(user.username, password, tokens.issue(user, now, token_days), str(user.role), customer)
