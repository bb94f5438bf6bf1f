"""The emails that were not delivered."""

from django.db.models import QuerySet

from portal.notify.models import UndeliveredEmail


def undelivered() -> QuerySet[UndeliveredEmail]:
    """Return the emails that wait for staff to retry or discard them, newest first."""
    return UndeliveredEmail.objects.filter(discarded_at=None).order_by("-pk")


def discarded() -> QuerySet[UndeliveredEmail]:
    """Return the emails that staff have discarded, latest first."""
    return UndeliveredEmail.objects.exclude(discarded_at=None).order_by("-discarded_at", "-pk")
