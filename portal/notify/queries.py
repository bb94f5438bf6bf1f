"""Destinations, their deliveries, and the emails that were not delivered."""

from django.db.models import QuerySet

from portal.notify.models import Destination, UndeliveredEmail


def in_use() -> QuerySet[Destination]:
    """Return everyone's destinations that have not been removed. A page must narrow them to its viewer's."""
    return Destination.objects.filter(removed_at=None).order_by("pk")


def undelivered() -> QuerySet[UndeliveredEmail]:
    """Return the emails that wait for staff to retry or discard them, newest first."""
    return UndeliveredEmail.objects.filter(discarded_at=None).order_by("-pk")


def discarded() -> QuerySet[UndeliveredEmail]:
    """Return the emails that staff have discarded, latest first."""
    return UndeliveredEmail.objects.exclude(discarded_at=None).order_by("-discarded_at", "-pk")
