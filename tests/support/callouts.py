"""Short ways to write a call list, and to read who was called."""

from datetime import time

from portal.accounts.models import User
from portal.notify.callouts.models import Alert, Cause, Turn
from portal.notify.models import Delivery


def turn(callee, start="00:00", stop="00:00", days=range(7), causes=Cause.values, wait=5, customer=None):
    """Add a person or a shared channel to the end of a call list."""
    return Turn.objects.create(
        **{"user" if isinstance(callee, User) else "channel": callee},
        customer=customer or callee.customer,
        position=Turn.objects.count(),
        causes=list(causes),
        days=list(days),
        start=time.fromisoformat(start),
        stop=time.fromisoformat(stop),
        wait_minutes=wait,
    )


def called():
    """Return who each message was for, and its subject."""
    sent = Delivery.objects.select_related("destination__user").order_by("pk")
    return [(str(each.destination.user or each.destination.name), each.subject) for each in sent]


def standing(cause):
    return list(Alert.objects.filter(cause=cause, ended_at=None).order_by("pk").values_list("text", flat=True))
