"""Retrying and discarding undelivered emails."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from portal.accounts.models import User
from portal.audit import trail
from portal.jobs import queue
from portal.notify import delivery
from portal.notify.models import UndeliveredEmail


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
