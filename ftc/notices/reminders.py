"""Emails as a deadline nears, on its last day, and once it has passed."""

from datetime import datetime, timedelta

from django.db import transaction

from ftc.notices import deadlines, steps
from ftc.notices.deadlines import Deadline
from ftc.notices.models import Claim, Cost, Done

EVERY = timedelta(minutes=1)
_swept_at: datetime | None = None


def sweep(now: datetime) -> None:
    """Send the reminders that are due. A worker calls this every few seconds, but deadlines move only by the day."""
    global _swept_at
    if not _swept_at or abs(now - _swept_at) >= EVERY:
        _swept_at = now
        send_due(now)


def send_due(now: datetime) -> None:
    """Send each reminder once, however many workers there are. After a long stop, send only a deadline's latest."""
    if _unsent(now):  # looking first spares an idle sweep from taking the lock
        with transaction.atomic():
            steps.lock()
            for key, deadline in _unsent(now).items():
                Done.objects.create(key=key)
                _send(deadline, now)


def _unsent(now: datetime) -> dict[str, Deadline]:
    due = {
        f"reminder {each.subject} {each.due_date} {each.stage}": each
        for each in deadlines.running(Claim.objects.all(), Cost.objects.all(), now)
        if each.near
    }
    sent = Done.objects.in_bulk(due)
    return {key: each for key, each in due.items() if key not in sent}


def _send(deadline: Deadline, now: datetime) -> None:
    subject = deadline.subject
    title = f"{subject}: {deadline.when}"
    text = f"{subject.customer}. {deadline.what} {'by' if deadline.is_duty else 'on'} {steps.day(deadline.due_date)}."
    if not deadline.for_staff:
        steps.tell(subject.customer_id, title, text, subject.get_absolute_url(), now, steps.plant_of(subject))
    if deadline.for_staff or deadline.overdue:
        steps.tell(None, title, text, subject.get_absolute_url(), now)
