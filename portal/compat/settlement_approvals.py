"""Retired ways to ask for a settlement waiver. The portal's own waivers go through `portal.billing.approvals`."""

from datetime import datetime

from django.core.exceptions import ValidationError

from ftc.settlement import changes
from ftc.settlement.models import Charge, Proposal, Review
from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Change
from portal.billing.approvals.models import Request, State
from portal.billing.statements.operations import RefusedError
from portal.core.facts import Waiver
from portal.signin import approvers


def cleared(staff: User, link: str, fields: dict[str, str], cents: int, summary: str, now: datetime) -> bool:
    """Whether a waiver may go ahead. If not, it waits on its page for a colleague to send the very same form.

    The caller holds the lock that covers what is waived, and stores the waiver in the same transaction.
    """
    if not approvers.needed(money.amount(cents)):
        return True
    waiting = Proposal.objects.filter(link=link).first()
    details = {"amount": money.text(cents)}
    if waiting and waiting.by != staff and (waiting.fields, waiting.cents) == (fields, cents):
        if objection := approvers.objection(waiting.by, staff):
            raise RefusedError(objection)
        trail.record(staff, "waiver.approved", summary, now, after=details | {"proposer": str(waiting.by)}, link=link)
        waiting.delete()
        return True
    proposal = {"by": staff, "fields": fields, "cents": cents, "summary": summary}
    Proposal.objects.update_or_create(link=link, defaults=proposal)
    trail.record(staff, "waiver.proposed", summary, now, why=fields["reason"], after=details, link=link)
    return False


def proposal(viewer: gate.Viewer, link: str) -> Proposal | None:
    return gate.visible(viewer, Proposal).filter(link=link).select_related("by").first()


def review(staff: User, charge: Charge, number: int, waive: bool, reason: str, now: datetime) -> Review | None:
    """Let a counter-intuitive failure stand, or waive its marked hours. `number` is the version that staff saw.

    None if the waiver must wait for a second approver.
    """
    done = _ask_or_approve(staff, changes.of_review(charge, number, waive, reason), now)
    return charge.findings.latest("pk") if done else None


def waive_deviation(staff: User, waiver: Waiver, now: datetime) -> bool:
    """False if the waiver must wait for a second approver."""
    return _ask_or_approve(staff, changes.of_waiver(waiver), now)


def _ask_or_approve(staff: User, change: Change, now: datetime) -> bool:
    """Ask for a change with no preview, or approve a colleague's request for the very same one. Say if it is done."""
    waiting = Request.objects.filter(action=change.action, link=change.link, state=State.WAITING).exclude(author=staff)
    try:
        if same := next((each for each in waiting if each.details == change.details), None):
            if not (answered := approvals.approve(staff, same.pk, None, now)).is_done:
                raise RefusedError(answered.note)
            return True
        return approvals.propose(staff, change, now).is_done
    except ValidationError as refusal:
        raise RefusedError(" ".join(refusal.messages)) from refusal
