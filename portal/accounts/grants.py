"""Widening a user's access to more customers, or narrowing it to some plants."""

from collections.abc import Collection, Iterable
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import CUSTOMER_ROLES, Customer, User
from portal.accounts.operations import account_changed


@transaction.atomic
def grant(
    user: User, agent_for: Iterable[Customer], plants: Collection[str], by: User | str, why: str, now: datetime
) -> None:
    """Replace the user's further customers and its plants. No plants means all. Raises ValidationError."""
    stored = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if stored.role not in CUSTOMER_ROLES or not stored.customer:
        raise ValidationError("Only an operator or an analyst works for customers.")
    others = [each for each in agent_for if each != stored.customer]
    if any(each.simulated != stored.customer.simulated for each in others):
        raise ValidationError("One account cannot work for both the demo's customers and real ones.")
    before = _described(stored)
    stored.agent_for, stored.plants = sorted({each.pk for each in others}), sorted(set(plants))
    if (after := _described(stored)) != before:
        stored.save(update_fields=["agent_for", "plants"])
        account_changed.send(
            User, user=stored, verb="access_changed", by=by, why=why, before=before, after=after, now=now
        )


def _described(user: User) -> dict[str, list[str]]:
    names = Customer.objects.filter(pk__in=user.agent_for).order_by("name").values_list("name", flat=True)
    return {"agent for": list(names), "only the plants": list(user.plants)}
