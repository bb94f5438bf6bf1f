"""Reads of notes. Each starts from the viewer, at the gate."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.notes.models import Note
from portal.records.models import Resource

# What prevents compliance may begin well before the order, and be put right well after it.
CLAIM_MARGIN = timedelta(days=1)


class Subject(NamedTuple):
    customer_id: int
    customer: str
    plant: str  # blank means all the customer's

    @property
    def key(self) -> str:
        return f"{self.customer_id}:{self.plant}"


def notes(viewer: gate.Viewer) -> QuerySet[Note]:
    """Return the viewer's notes in the order of the times that they speak of, withdrawn ones included."""
    return gate.visible(viewer, Note).select_related("author", "corrected_by", "customer").order_by("at", "pk")


def between(viewer: gate.Viewer, start: datetime, stop: datetime) -> QuerySet[Note]:
    """Return the standing notes that speak of a time from `start` until just before `stop`."""
    return notes(viewer).filter(is_withdrawn=False, at__gte=start, at__lt=stop)


def subjects(user: User) -> list[Subject]:
    """Return what the user can write about: each customer as a whole, and then each of its plants."""
    rows = gate.visible(user, Resource).order_by("customer__name", "name")
    found = (
        Subject(customer_id, customer, plant)
        for customer_id, customer, name in rows.values_list("customer", "customer__name", "name")
        for plant in ("", name)
    )
    return [each for each in dict.fromkeys(found) if gate.acts_for(user, each.customer_id, each.plant or None)]


def for_claim(viewer: gate.Viewer, resource: Resource, start: datetime, stop: datetime) -> QuerySet[Note]:
    """Return the notes that can be attached to a claim about that plant and span."""
    near = between(viewer, start - CLAIM_MARGIN, stop + CLAIM_MARGIN)
    return near.filter(customer=resource.customer_id, plant__in=["", resource.name])
