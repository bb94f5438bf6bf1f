"""Who may take which step, and what it does to a dispute's state and deadline."""

from datetime import date, datetime, timedelta

from django.conf import settings

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.disputes.models import Dispute, State, Step
from portal.core import clock

WITH_STAFF = (State.SUBMITTED, State.UNDER_REVIEW)
UNDECIDED = (*WITH_STAFF, State.INFORMATION_REQUESTED, State.ESCALATED)
INTERNAL = (Step.NOTE, Step.ASSIGNED, Step.PROPOSED, Step.RETURNED)
NEEDS_NO_TEXT = (Step.ASSIGNED, Step.REVIEW_STARTED, Step.ACCEPTED, Step.WITHDRAWN)
_LEADS_TO = {
    Step.FILED: State.SUBMITTED,
    Step.REVIEW_STARTED: State.UNDER_REVIEW,
    Step.ASKED: State.INFORMATION_REQUESTED,
    Step.ANSWERED: State.UNDER_REVIEW,
    Step.DECIDED: State.DECIDED,
    Step.ESCALATED: State.ESCALATED,
    Step.WITHDRAWN: State.WITHDRAWN,
    Step.ACCEPTED: State.CLOSED,
    Step.CLOSED: State.CLOSED,
}


def today(now: datetime) -> date:
    return clock.pacific_date(now)


def is_overdue(dispute: Dispute, now: datetime) -> bool:
    return dispute.due_date is not None and dispute.due_date < today(now)


def allowed(user: User, dispute: Dispute, now: datetime) -> set[Step]:
    state, overdue = dispute.state, is_overdue(dispute, now)
    if gate.is_staff(user):
        free = dispute.proposal_id is None
        steps = {
            Step.NOTE: True,
            Step.MESSAGE: dispute.is_open,
            Step.ASSIGNED: dispute.is_open,
            Step.REVIEW_STARTED: state == State.SUBMITTED,
            Step.ASKED: state in WITH_STAFF and free,
            Step.DECIDED: state in UNDECIDED and free,
            Step.RETURNED: not free,
            Step.CLOSED: free and (state == State.ESCALATED or (state == State.INFORMATION_REQUESTED and overdue)),
        }
    elif gate.acts_for(user, dispute.customer_id):
        can_appeal = state == State.DECIDED and not overdue and not was_escalated(dispute)
        steps = {
            Step.MESSAGE: dispute.is_open,
            Step.ANSWERED: state == State.INFORMATION_REQUESTED,
            Step.WITHDRAWN: state in UNDECIDED,
            Step.ACCEPTED: state == State.DECIDED,
            Step.ESCALATED: can_appeal or (state in WITH_STAFF and overdue),
        }
    else:
        return set()
    return {step for step, may in steps.items() if may}


def was_escalated(dispute: Dispute) -> bool:
    return dispute.events.filter(step=Step.ESCALATED).exists()


def advance(dispute: Dispute, step: Step, now: datetime) -> date | None:
    """Change the dispute, without saving it, and return the deadline that the step sets."""
    if step not in _LEADS_TO:
        return None
    dispute.state = _LEADS_TO[step]
    if step == Step.REVIEW_STARTED:
        return None
    if step == Step.ASKED and dispute.due_date:  # staff's clock stops while they wait
        dispute.days_left = (dispute.due_date - today(now)).days
    days = {Step.ANSWERED: dispute.days_left} | dict.fromkeys(
        (Step.FILED, Step.ASKED, Step.DECIDED), settings.DISPUTE_DAYS
    )
    dispute.due_date = today(now) + timedelta(days=days[step]) if step in days else None
    dispute.reminded = False
    if step != Step.ANSWERED:
        dispute.proposal = None
    return dispute.due_date
