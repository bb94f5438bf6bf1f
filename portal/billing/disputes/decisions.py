"""Deciding: the preview, the request for a second approver, and the credit."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing import money
from portal.billing.approvals import actions, effects
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.amounts import Key
from portal.billing.approvals.models import Request
from portal.billing.approvals.models import State as Approval
from portal.billing.disputes import thread, workflow
from portal.billing.disputes.models import Decision, Dispute, Event, Outcome, Proposal, Step
from portal.billing.disputes.thread import DECIDE, Message
from portal.billing.statements import operations as ledger
from portal.billing.statements.adjustment import Adjustment
from portal.billing.statements.drafts import digest
from portal.billing.statements.operations import RefusedError
from portal.signin import approvers


@dataclass(frozen=True, slots=True)
class Figures:
    """Cents for one part, or for all of them."""

    label: str
    filed: int
    billed: int
    corrected: int
    after: int


@dataclass(frozen=True, slots=True)
class Preview:
    settlement: Adjustment
    outcome: Outcome
    relief: int
    parts: list[Figures]
    correction: int  # what goes out with it, which can reach beyond the parts in dispute
    needs_approval: bool
    seen: str
    beyond_claim: int = 0  # the part of the relief that the customer did not ask for

    @property
    def total(self) -> Figures:
        return total(self.parts)

    @property
    def cents(self) -> int:
        return self.correction - self.relief

    @property
    def reaches_beyond(self) -> bool:
        return self.correction != self.total.corrected - self.total.billed


def total(parts: list[Figures]) -> Figures:
    return Figures(
        "Total", *(sum(getattr(p, name) for p in parts) for name in ("filed", "billed", "corrected", "after"))
    )


def settlement_of(dispute: Dispute, now: datetime) -> Adjustment:
    return Adjustment(dispute.customer_id, dispute.line.of_kind, dispute.line.account, dispute.keys, now)


def figures(dispute: Dispute, billed: list[int], corrected: list[int], after: list[int]) -> list[Figures]:
    return [
        Figures(part["label"], part["cents"], *cents)
        for part, *cents in zip(dispute.parts, billed, corrected, after, strict=True)
    ]


def preview(
    dispute: Dispute, outcome: Outcome, relief: int, now: datetime, settlement: Adjustment | None = None
) -> Preview:
    """Return what deciding now would do. `relief` is the cents to credit beyond any correction, for Adjusted only."""
    settlement = settlement or settlement_of(dispute, now)
    billed, corrected = settlement.billed, settlement.corrected
    earlier = list(Decision.objects.filter(event__dispute=dispute).order_by("pk"))
    correction = sum(pending.cents for pending in settlement.corrections)
    claimed = _still_claimed(dispute, sum(corrected))
    if relief and outcome != Outcome.ADJUSTED:
        raise RefusedError("A further credit goes only with Adjusted. Clear it, or change the outcome.")
    if outcome == Outcome.UPHELD:
        if sum(corrected) < sum(billed):
            raise RefusedError(
                "A correction lowers what is in dispute, so it cannot be upheld as billed. Choose Adjusted."
            )
        parts, correction = figures(dispute, billed, billed, billed), 0
    else:
        if outcome == Outcome.WAIVED:
            relief = claimed
            if sum(corrected) < 0:
                raise RefusedError("A correction has made this a credit, so nothing is left to waive. Choose Adjusted.")
        elif relief and (not 0 < relief <= sum(corrected) or relief == sum(corrected) == claimed):
            advice = " To credit all of it, choose Waived." if claimed == sum(corrected) else ""
            raise RefusedError(f"Only {money.text(sum(corrected))} is left to credit.{advice}")
        elif not relief and settlement.held and not settlement.corrections:
            raise RefusedError(f"Its correction cannot be issued yet. {settlement.held[0].held}")
        elif not relief and corrected == [
            part["after" if earlier else "cents"] for part in (earlier[-1] if earlier else dispute).parts
        ]:
            raise RefusedError("No correction has changed these amounts. Enter a further credit, or choose Upheld.")
        parts = figures(dispute, billed, corrected, settlement.after(relief))
    lines = [draft.line for draft in settlement.credits(relief, "", "")] if relief else []
    needs_approval = effects.credit_needs_approval({Key(dispute.customer_id, x.kind, x.item): -x.cents for x in lines})
    seen = digest(settlement.token, outcome.value, relief, len(earlier), workflow.was_escalated(dispute))
    return Preview(settlement, outcome, relief, parts, correction, needs_approval, seen, max(0, relief - claimed))


def threshold() -> Decimal:
    return approvers.threshold()


def _still_claimed(dispute: Dispute, corrected: int) -> int:
    """Return what is left of the amount in dispute, once its parts come to `corrected` cents.

    A dispute of their whole sum follows it wherever a correction takes it. Of a smaller amount, whatever corrections
    and earlier decisions have taken off the parts counts as given.
    """
    filed = sum(int(part["cents"]) for part in dispute.parts)
    if dispute.cents == filed:
        return corrected
    return max(0, dispute.cents - max(0, filed - corrected))


def proposed(dispute: Dispute, proposal: Proposal, now: datetime) -> Preview | None:
    """Return the proposal's preview, or None if the figures are no longer those that the proposer saw."""
    outcome = Outcome(proposal.outcome)
    return _still(dispute, outcome, proposal.relief if outcome == Outcome.ADJUSTED else 0, proposal.seen, now)


def _still(dispute: Dispute, outcome: Outcome, relief: int, seen: str, now: datetime) -> Preview | None:
    try:
        shown = preview(dispute, outcome, relief, now)
    except RefusedError:
        return None
    return shown if shown.seen == seen else None


@transaction.atomic
def decide(
    user: User, dispute: Dispute, outcome: Outcome, relief: int, seen: str, reason: Message, now: datetime
) -> Event:
    """Decide or, above the threshold, propose. `seen` is that of the preview which the user confirmed."""
    dispute, once = thread.locked(dispute), reason.once(user, dispute.pk, seen)
    if same := Event.objects.filter(once=once).first():
        return same
    thread.require(user, dispute, Step.DECIDED, now)
    shown = preview(dispute, outcome, relief, now)
    if shown.seen != seen:
        raise RefusedError("The figures are not those that you previewed. Check them, and confirm again.")
    if not shown.relief:  # a correction has met the approval rule already, when its records were stored
        return _conclude(dispute, shown, user, None, reason, once, now)
    details = {"dispute": dispute.pk, "outcome": outcome.value, "relief": relief, "seen": seen, "once": once}
    summary = f"Decide dispute {dispute.number} of {dispute.customer}: {outcome.label.lower()}"
    link = dispute.get_absolute_url()
    change = actions.Change(DECIDE, details | {"text": reason.text}, summary, reason.text, link, [dispute.customer_id])
    if approvals.propose(user, change, now).is_done:
        event = Event.objects.get(once=once)
        thread.attach(event, reason.files)
        return event
    before, dispute.owner = thread.snapshot(dispute), dispute.owner or user
    event = thread.add(dispute, user, Step.PROPOSED, reason, once, now)
    dispute.proposal = Proposal.objects.create(event=event, outcome=outcome, relief=shown.relief, seen=seen)
    dispute.save()
    thread.announce(event, before, {"proposed": outcome.label, "adjustment": money.text(shown.cents)})
    return event


def request_for(dispute: Dispute) -> Request | None:
    """Return the approval request that the dispute's proposed decision waits on."""
    return Request.objects.filter(action=DECIDE, link=dispute.get_absolute_url(), state=Approval.WAITING).first()


def approve(user: User, dispute: Dispute, proposal_id: int, now: datetime) -> Event:
    once = _approved_once(user, dispute, proposal_id)
    if same := Event.objects.filter(once=once).first():
        return same
    dispute, request = Dispute.objects.get(pk=dispute.pk), request_for(dispute)
    if not (gate.is_staff(user) and request and dispute.proposal and dispute.proposal_id == proposal_id):
        raise RefusedError("That proposal no longer awaits approval.")
    if not proposed(dispute, dispute.proposal, now):
        raise RefusedError("The figures have changed since this was proposed. Return it, to be decided afresh.")
    try:
        request = approvals.approve(user, request.pk, None, now)
    except ValidationError as refusal:
        raise RefusedError(" ".join(refusal.messages)) from None
    if not request.is_done:
        raise RefusedError(request.note)
    return Event.objects.get(once=once)


def connect() -> None:
    actions.register(actions.Action(DECIDE, _perform, closed=_returned))


def _approved_once(approver: User, dispute: Dispute, proposal_id: int | None) -> str:
    return digest("approved", approver.pk, dispute.pk, proposal_id)


def _perform(author: User, details: actions.Details, now: datetime) -> None:
    dispute, approver = thread.locked(Dispute.objects.get(pk=details["dispute"])), actions.approver(details)
    if approver and not dispute.proposal_id:
        raise ValidationError("The dispute has moved on since this was proposed.")
    if not (shown := _still(dispute, Outcome(details["outcome"]), details["relief"], details["seen"], now)):
        raise ValidationError("The figures have changed since this was proposed, so it must be decided afresh.")
    once = _approved_once(approver, dispute, dispute.proposal_id) if approver else details["once"]
    _conclude(dispute, shown, author, approver, Message(details["text"]), once, now)


def _returned(request: Request, now: datetime) -> None:
    """Put a rejected, withdrawn or outdated request in the dispute's thread, and free the dispute to be decided."""
    dispute = thread.locked(Dispute.objects.get(pk=request.details["dispute"]))
    if dispute.proposal_id:
        before, dispute.proposal = thread.snapshot(dispute), None
        message = Message(request.note or "Its author withdrew it.")
        thread.announce(thread.add(dispute, request.closed_by, Step.RETURNED, message, message.once(None), now), before)


def _conclude(
    dispute: Dispute, shown: Preview, author: User, approver: User | None, reason: Message, once: str, now: datetime
) -> Event:
    before = thread.snapshot(dispute) | {"billed": money.text(shown.total.billed)}
    dispute.outcome, dispute.owner = shown.outcome, dispute.owner or author
    event = thread.add(dispute, author, Step.DECIDED, reason, once, now)
    statement = None
    if shown.outcome != Outcome.UPHELD:
        # A decision that only follows a correction sets no cap, so that a later correction counts in either direction.
        relief = shown.relief if shown.relief or shown.outcome == Outcome.WAIVED else None
        reference, link = f"dispute {dispute.number}", dispute.get_absolute_url()
        statement = ledger.settle(approver or author, shown.settlement, relief, reference, link, now)
    Decision.objects.create(
        event=event,
        outcome=shown.outcome,
        approved_by=approver,
        after_escalation=workflow.was_escalated(dispute),
        parts=[asdict(part) for part in shown.parts],
        relief=shown.relief,
        statement=statement,
    )
    facts = {"outcome": shown.outcome.label, "billed": money.text(shown.total.after)}
    facts |= {"issued": f"{statement}, {money.text(statement.cents)}"} if statement else {}
    facts |= {"decided by": str(author), "approved by": str(approver)} if approver else {}
    thread.announce(event, before, facts, approver)
    return event
