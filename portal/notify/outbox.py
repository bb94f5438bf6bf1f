"""Queueing messages to destinations. Nothing here waits on a network."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from portal.accounts.models import Customer, User
from portal.jobs import queue
from portal.notify import queries, sender
from portal.notify.models import Delivery, Destination, Service
from portal.records.queries import batches

MOST_BODY = 4000  # characters


@dataclass(frozen=True)
class Message:
    key: str  # names the cause, in at most 100 characters
    customer: Customer | None
    subject: str  # a text message carries only this and the link
    body: str
    path: str = ""  # the page that the message leads to
    plants: Sequence[str] = ()  # a person who has lost one of these by the time of sending is not told


def destinations_of(people: Collection[User], now: datetime) -> dict[int, list[Destination]]:
    """Return each person's destinations, by the person's id. An account's email address is always one of them."""
    found: dict[int, list[Destination]] = {person.pk: [] for person in people}
    with_email = {person.pk for person in people if person.email}
    theirs = queries.in_use().filter(user__in=found)
    if lacking := with_email - set(theirs.filter(service=Service.EMAIL).values_list("user", flat=True)):
        new = (Destination(user_id=pk, service=Service.EMAIL, name="Email", created_at=now) for pk in sorted(lacking))
        Destination.objects.bulk_create(new, ignore_conflicts=True)
    for each in theirs.select_related("user"):
        if each.user_id and (each.service != Service.EMAIL or each.user_id in with_email):
            found[each.user_id].append(each)
    return found


@transaction.atomic
def send(messages: Iterable[tuple[Destination, Message]], now: datetime) -> list[Delivery]:
    """Queue each message to its destination, if the caller's transaction commits, and return the new deliveries.

    A destination that already has a message with the same key gets no second one.
    """
    wanted = {(to.pk, message.key): (to, message) for to, message in messages}
    had = set(Delivery.objects.filter(key__in={key for _, key in wanted}).values_list("destination", "key"))
    new = Delivery.objects.bulk_create(_delivery(*pair, now) for which, pair in wanted.items() if which not in had)
    if new:
        queue.add(sender.WAKE, {"": {}}, now)
    return new


@transaction.atomic(savepoint=False)
def withdraw(deliveries: QuerySet[Delivery], why: str, now: datetime) -> None:
    """Stop trying the deliveries. A try that is under way cannot be called back, but it is the last."""
    # The sender locks rows in the same order, so neither can deadlock the other.
    owed = deliveries.exclude(due_at=None).select_for_update(of=["self"]).order_by("pk")
    for pks in batches(list(owed.values_list("pk", flat=True))):
        Delivery.objects.filter(pk__in=pks, state=Delivery.State.SENDING).update(withdrawal=why)
        waiting = Delivery.objects.filter(pk__in=pks, state=Delivery.State.WAITING)
        waiting.update(state=Delivery.State.WITHDRAWN, cause=why, due_at=None, ended_at=now)


@transaction.atomic(savepoint=False)
def reinstate(deliveries: QuerySet[Delivery], now: datetime) -> None:
    """Undo `withdraw`."""
    deliveries.exclude(withdrawal="").update(withdrawal="")
    withdrawn = deliveries.filter(state=Delivery.State.WITHDRAWN)
    if withdrawn.update(state=Delivery.State.WAITING, cause="", due_at=now, ended_at=None):
        queue.add(sender.WAKE, {"": {}}, now)


def _delivery(to: Destination, message: Message, now: datetime) -> Delivery:
    label = "[Simulated] " if message.customer and message.customer.simulated else ""
    return Delivery(
        destination=to,
        key=message.key,
        customer=message.customer,
        plants=list(message.plants),
        subject=" ".join(f"{label}{message.subject}".split())[:200],
        body=message.body[:MOST_BODY],
        path=message.path,
        created_at=now,
        due_at=now,
    )
