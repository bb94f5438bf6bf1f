"""What a change of owner does to the charges that were worked out before it was recorded."""

from datetime import date, datetime
from typing import Any

from django.urls import reverse

from ftc.charges import operations
from ftc.charges.models import Charge, ChargedOrder
from portal.accounts.models import Customer, User
from portal.billing.approvals import actions, holds
from portal.billing.approvals.amounts import Scope
from portal.billing.jobs import ALL_TIME
from portal.core import clock
from portal.jobs.models import Job
from portal.records import transfers
from portal.records.models import Resource
from portal.records.transfers import resource_transferred

TRANSFER = "resource.transfer"


def connect() -> None:
    resource_transferred.connect(_on_transfer)
    actions.register(actions.Action(TRANSFER, perform))


def change(present: Resource, buyer: Customer, day: date, why: str) -> actions.Change:
    """Describe a change of owner for the approval rule."""
    return actions.Change(
        TRANSFER,
        {"resource": present.name, "customer": buyer.pk, "day": day.isoformat(), "why": why},
        summary=f"Pass {present} from {present.customer} to {buyer} on {clock.day_text(day)}",
        why=why,
        link=reverse("plant-owner", args=[present.pk]),
        customers=[present.customer_id, buyer.pk],
    )


def perform(author: User, details: actions.Details, now: datetime) -> list[object]:
    """Make or plan a change of owner. Return the resource, its seller, its buyer and the day."""
    name, day, buyer = details["resource"], details["day"], Customer.objects.get(pk=details["customer"])
    seller = Resource.objects.get(name=name, held_until=None).customer_id
    transfers.transfer(name, buyer, date.fromisoformat(day), author, details["why"], now)
    return [name, seller, buyer.pk, day]


def _on_transfer(seller: Resource, buyer: Resource, now: datetime, **kwargs: Any) -> None:
    """Hold the seller's lowered charges if no second person saw the change, as with a plan that has fallen due."""
    work = Job(payload={"spans": [ALL_TIME]}, created_at=now)  # it is done here, and never queued
    with holds.watched(Scope([seller.customer_id], kind="ftc"), work, now):
        _divide(seller, buyer, now)


def _divide(seller: Resource, buyer: Resource, now: datetime) -> None:
    """Give the buyer new charges, because the old ones' versions hold the seller's name and its last schedules.

    This is not left to a job, so that no page ever shows the seller a charge that runs into the buyer's period.
    """
    moved = ChargedOrder.objects.filter(order__resource=buyer)
    order_of = dict(moved.values_list("charge", "order"))
    moved.delete()
    for resource in (seller, buyer):
        operations.reassess(resource, [ALL_TIME], ["resources"], now)
    heirs = dict(ChargedOrder.objects.filter(order__resource=buyer).values_list("order", "charge"))
    for charge in Charge.objects.filter(pk__in=order_of, merged_into=None, orders=None):
        charge.merged_into_id = heirs[order_of[charge.pk]]
        charge.save(update_fields=["merged_into"])
    operations.save_totals(seller)
