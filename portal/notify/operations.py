"""What staff do with undelivered emails. Each returns how many it changed, which is none if a colleague was first."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from portal.accounts.models import User
from portal.audit import trail
from portal.jobs import queue
from portal.notify.models import UndeliveredEmail


@transaction.atomic
def retry(emails: QuerySet[UndeliveredEmail], by: User, now: datetime) -> int:
    """Give each back to its job, which checks again that the reader may have it."""
    found = list(emails.select_for_update().order_by("pk"))
    for email in found:
        queue.add(email.job_kind, {email.job_key: email.job_payload}, email.written_at, due_at=now)
        trail.record(by, "email.retried", str(email), now, link=reverse("status"))
        email.delete()
    return len(found)


@transaction.atomic
def discard(emails: QuerySet[UndeliveredEmail], by: User, now: datetime) -> int:
    """Stop each from counting as a fault. It is kept, so that it can still be retried."""
    found = list(emails.filter(discarded_at=None).select_for_update().order_by("pk"))
    for email in found:
        email.discarded_at = now
        email.save(update_fields=["discarded_at"])
        trail.record(by, "email.discarded", str(email), now, link=reverse("status"))
    return len(found)
