"""What the clock alone does: it closes a decided dispute, and tells whoever has missed a deadline."""

from datetime import datetime

from django.db import transaction

from portal.accounts import gate
from portal.billing.disputes import thread, workflow
from portal.billing.disputes.models import Dispute, State, Step
from portal.core import clock


def sweep(now: datetime) -> None:
    for dispute in Dispute.objects.filter(due_date__lt=workflow.today(now), reminded=False):
        _lapse(dispute, now)


@transaction.atomic
def _lapse(dispute: Dispute, now: datetime) -> None:
    dispute = thread.locked(dispute)
    if dispute.reminded or not workflow.is_overdue(dispute, now):
        return  # another worker, or a person, was first
    assert dispute.due_date
    due = clock.day_text(dispute.due_date)
    if dispute.state == State.DECIDED:
        before, message = thread.snapshot(dispute), thread.Message(f"The decision stood unchallenged through {due}.")
        thread.announce(thread.add(dispute, None, Step.CLOSED, message, message.once(None), now), before)
        return
    dispute.reminded = True
    dispute.save()
    users, what = thread.staff_for(dispute), "A decision"
    if dispute.state == State.INFORMATION_REQUESTED:
        users, what = [*users, *gate.people(dispute.customer_id)], "The answer to the request for information"
    thread.email(dispute, users, "Overdue", [f"{what} was due by {due}."], now)
