"""A released check that the portal no longer calls. Its waivers go through `portal.billing.approvals`."""

from datetime import datetime

from ftc.settlement.models import Proposal
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.billing.statements.operations import RefusedError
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
