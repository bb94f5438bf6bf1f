"""What a change of owner does to the charges that were worked out before it was recorded."""

from datetime import datetime
from typing import Any

from ftc.charges import operations
from ftc.charges.jobs import ALL_TIME
from ftc.charges.models import Charge, ChargedOrder
from portal.records.models import Resource
from portal.records.transfers import resource_transferred


def connect() -> None:
    resource_transferred.connect(_on_transfer)


def _on_transfer(seller: Resource, buyer: Resource, now: datetime, **kwargs: Any) -> None:
    """The buyer gets new charges, because the old ones' versions hold the seller's name and its last schedules.

    Here and not in a job, so that no page ever shows the seller a charge that runs into the buyer's period.
    """
    moved = ChargedOrder.objects.filter(order__resource=buyer)
    order_of = dict(moved.values_list("charge", "order"))
    moved.delete()
    for resource in (seller, buyer):
        operations.reassess(resource, [ALL_TIME], ["resources"], now)
    heirs = dict(ChargedOrder.objects.filter(order__resource=buyer).values_list("order", "charge"))
    for charge in Charge.objects.filter(resource=seller, merged_into=None, orders=None):
        charge.merged_into_id = heirs[order_of[charge.pk]]
        charge.save(update_fields=["merged_into"])
