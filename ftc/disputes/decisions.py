"""Deciding: the preview, the second approver, and the credit."""

from dataclasses import asdict, dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum

from ftc.disputes import thread, workflow
from ftc.disputes.models import Decision, Dispute, Event, Outcome, Proposal, Step
from ftc.disputes.thread import Message
from ftc.statements import money
from ftc.statements import operations as ledger
from ftc.statements.drafts import digest
from ftc.statements.models import Cause, Line
from ftc.statements.operations import RefusedError
from ftc.statements.settlement import Settlement
from portal.accounts import gate
from portal.accounts.models import User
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
    settlement: Settlement
    outcome: Outcome
    relief: int
    parts: list[Figures]
    correction: int  # what goes out with it, which can reach beyond the parts in dispute
    needs_approval: bool
    seen: str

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


def settlement_of(dispute: Dispute, now: datetime) -> Settlement:
    return Settlement(dispute.customer_id, dispute.line.of_kind, dispute.line.account, dispute.keys, now)


def figures(dispute: Dispute, billed: list[int], corrected: list[int], after: list[int]) -> list[Figures]:
    return [
        Figures(part["label"], part["cents"], *cents)
        for part, *cents in zip(dispute.parts, billed, corrected, after, strict=True)
    ]


def preview(dispute: Dispute, outcome: Outcome, relief: int, now: datetime) -> Preview:
    """What deciding now would do. `relief` is the cents to credit beyond any correction, and only adjusts."""
    settlement = settlement_of(dispute, now)
    billed, corrected = settlement.billed, settlement.corrected
    earlier = list(Decision.objects.filter(event__dispute=dispute).order_by("pk"))
    correction = sum(pending.cents for pending in settlement.corrections)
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
            relief = sum(corrected)
            if relief < 0:
                raise RefusedError("A correction has made this a credit, so nothing is left to waive. Choose Adjusted.")
        elif relief and not 0 < relief < sum(corrected):
            raise RefusedError(
                f"Only {money.text(sum(corrected))} is left to credit. To credit all of it, choose Waived."
            )
        elif not relief and corrected == [
            part["after" if earlier else "cents"] for part in (earlier[-1] if earlier else dispute).parts
        ]:
            raise RefusedError("No correction has changed these amounts. Enter a further credit, or choose Upheld.")
        parts = figures(dispute, billed, corrected, settlement.after(relief))
    given = max(relief, relief - correction)
    # Earlier relief on the same charge counts, so that dividing it between disputes avoids nothing.
    needs_approval = given > 0 and approvers.needed(money.amount(given + _relieved(dispute)))
    seen = digest(settlement.token, outcome.value, relief, len(earlier), workflow.was_escalated(dispute))
    return Preview(settlement, outcome, relief, parts, correction, needs_approval, seen)


def threshold() -> Decimal:
    return approvers.threshold()


def _relieved(dispute: Dispute) -> int:
    lines = Line.objects.filter(statement__customer=dispute.customer_id, kind=dispute.line.kind, item=dispute.line.item)
    return -int(lines.filter(cause=Cause.DECISION).aggregate(cents=Sum("cents", default=0))["cents"])


def proposed(dispute: Dispute, proposal: Proposal, now: datetime) -> Preview | None:
    """None if the figures are no longer those that the proposer saw."""
    outcome = Outcome(proposal.outcome)
    try:
        shown = preview(dispute, outcome, proposal.relief if outcome == Outcome.ADJUSTED else 0, now)
    except RefusedError:
        return None
    return shown if shown.seen == proposal.seen else None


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
    if not shown.needs_approval:
        return _conclude(dispute, shown, user, None, reason, once, now)
    before, dispute.owner = thread.snapshot(dispute), dispute.owner or user
    event = thread.add(dispute, user, Step.PROPOSED, reason, once, now)
    dispute.proposal = Proposal.objects.create(event=event, outcome=outcome, relief=shown.relief, seen=seen)
    dispute.save()
    thread.announce(event, before, {"proposed": outcome.label, "adjustment": money.text(shown.cents)})
    return event


@transaction.atomic
def approve(user: User, dispute: Dispute, proposal_id: int, now: datetime) -> Event:
    dispute, once = thread.locked(dispute), digest("approved", user.pk, dispute.pk, proposal_id)
    if same := Event.objects.filter(once=once).first():
        return same
    proposal = dispute.proposal
    if not gate.is_staff(user) or not proposal or proposal.pk != proposal_id:
        raise RefusedError("That proposal no longer awaits approval.")
    author = proposal.event.author
    assert author
    if objection := approvers.objection(author, user):
        raise RefusedError(objection)
    if not (shown := proposed(dispute, proposal, now)):
        raise RefusedError("The figures have changed since this was proposed. Return it, to be decided afresh.")
    return _conclude(dispute, shown, author, user, Message(proposal.event.text), once, now)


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
