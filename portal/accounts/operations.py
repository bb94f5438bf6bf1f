"""Changes to accounts."""

import secrets
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from portal.accounts import tokens
from portal.accounts.models import Customer, User


@dataclass(frozen=True, slots=True)
class Credentials:
    username: str
    password: str
    token: str
    role: str
    customer: str | None


@transaction.atomic
def add_user(username: str, role: str, customer: Customer | None, now: datetime, email: str = "") -> Credentials:
    """Raises ValidationError if the name is taken, or the role and the customer do not go together."""
    user = User(username=username, role=role, customer=customer, email=email)
    user.full_clean(exclude=["password"])
    return reset_credentials(user, now)


@transaction.atomic
def reset_credentials(user: User, now: datetime) -> Credentials:
    """Give the user a new password and token. The old ones, and any session, stop working."""
    password = secrets.token_hex(8)
    user.set_password(password)
    user.save()
    user.tokens.all().delete()
    customer = user.customer.name if user.customer else None
    return Credentials(user.username, password, tokens.issue(user, now), str(user.role), customer)
