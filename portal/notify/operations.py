"""Adding, testing and removing destinations, and retrying and discarding undelivered emails."""

import uuid
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from portal.accounts.models import User
from portal.audit import trail
from portal.jobs import queue
from portal.notify import addresses, delivery, outbox, queries
from portal.notify.models import Delivery, Destination, Service, UndeliveredEmail

MOST_DESTINATIONS = 20  # for a person, or for a customer
MOST_TESTS = 20  # in an hour, for each person, since a text message costs money


class RefusedError(Exception):
    """The change was not made, for a reason that its user can be shown."""


@transaction.atomic
def add(
    by: User, customer_id: int | None, service: str, name: str, address: addresses.Address, now: datetime
) -> Destination:
    """Add a customer's shared destination, or with no customer, the user's own."""
    User.objects.select_for_update().get(pk=by.pk)  # so that a double click adds one
    owner = {"customer_id": customer_id} if customer_id else {"user_id": by.pk}
    others = list(queries.in_use().filter(**owner).exclude(service=Service.EMAIL))
    if len(others) >= MOST_DESTINATIONS:
        raise RefusedError(f"A person or a company can have {MOST_DESTINATIONS} destinations. Remove one first.")
    if same := [each for each in others if each.service == service and addresses.unseal(each.sealed) == address]:
        raise RefusedError(f"That is already here, as {same[0].name}.")
    to = Destination.objects.create(**owner, service=service, name=name, sealed=addresses.seal(address), created_at=now)
    trail.record(by, "destination.added", str(to), now, customer_id=customer_id or by.customer_id)
    return to


@transaction.atomic
def remove(to: Destination, by: User, now: datetime) -> None:
    """Erase the address. The name stays, in the record of its messages."""
    if to.service == Service.EMAIL:
        raise RefusedError("Email follows your account's address, so change it there.")
    to.sealed, to.removed_at = "", now
    to.save(update_fields=["sealed", "removed_at"])
    outbox.withdraw(to.deliveries.all(), "Its destination was removed.", now)
    trail.record(by, "destination.removed", str(to), now, customer_id=to.customer_id or by.customer_id)


def test(to: Destination, by: User, now: datetime) -> None:
    theirs = f"test {by.pk} "
    if Delivery.objects.filter(key__startswith=theirs, created_at__gt=now - timedelta(hours=1)).count() >= MOST_TESTS:
        raise RefusedError(f"You can send {MOST_TESTS} tests in an hour. Try again later.")
    body = f"{by} sent this test to {to}. It is not an order, and needs no action."
    subject, path = "Test from Touchline: no action needed", reverse("destinations")
    outbox.send([(to, outbox.Message(theirs + uuid.uuid4().hex, to.customer or by.customer, subject, body, path))], now)


def reseal() -> tuple[int, list[str]]:
    """Encrypt every address under SECRET_KEY. Return how many were, and the names of those that no key opens."""
    done, unreadable = 0, []
    for each in Destination.objects.exclude(sealed="").select_for_update().order_by("pk"):
        if address := addresses.unseal(each.sealed):
            each.sealed = addresses.seal(address)
            each.save(update_fields=["sealed"])
            done += 1
        else:
            unreadable.append(f"{each.user or each.customer}: {each}")
    return done, unreadable


@transaction.atomic
def retry(emails: QuerySet[UndeliveredEmail], by: User, now: datetime) -> tuple[int, int]:
    """Queue each email again. Return how many were queued, and how many can no longer be sent and stay listed."""
    retried = unsendable = 0
    for email in emails.select_for_update().order_by("pk"):
        if cause := delivery.why_unsendable(email, now):
            email.cause = cause
            email.save(update_fields=["cause"])
            unsendable += 1
        else:
            queue.add(email.job_kind, {email.job_key: email.job_payload}, email.written_at, due_at=now)
            trail.record(by, "email.retried", str(email), now, link=reverse("status"))
            email.delete()
            retried += 1
    return retried, unsendable


@transaction.atomic
def discard(emails: QuerySet[UndeliveredEmail], by: User, now: datetime) -> int:
    """Stop the emails from counting as faults, and return how many there were. They can still be retried."""
    found = list(emails.filter(discarded_at=None).select_for_update().order_by("pk"))
    for email in found:
        email.discarded_at = now
        email.save(update_fields=["discarded_at"])
        trail.record(by, "email.discarded", str(email), now, link=reverse("status"))
    return len(found)
