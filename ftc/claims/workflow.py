"""Who may take which step, and where a claim's events leave it."""

from collections.abc import Iterable, Sequence

from ftc.claims.models import PURSUED, Claim, Event, Kind, State, Step
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.billing import money
from portal.billing.statements.operations import RefusedError

# Where both sides use one portal, each takes its own steps, and what the other side was told cannot be unsaid.
_STAFFS = {Step.REPLIED, Step.DECIDED}
_CUSTOMERS = {Step.DRAFTED, Step.SENT, Step.WROTE, Step.CREDITED, Step.ESCALATED, Step.CLOSED, Step.WITHDRAWN}
_SAID = {Step.SENT, Step.REPLIED, Step.WROTE, Step.ESCALATED}
_EXCHANGES = {Step.REPLIED, Step.WROTE, Step.ASKED, Step.DOCUMENTED, Step.DECIDED, Step.ESCALATED, Step.CREDITED}
_LEADS_TO = {
    Step.SENT: State.SENT,
    Step.DECIDED: State.DECIDED,
    Step.ESCALATED: State.ESCALATED,
    Step.CLOSED: State.CLOSED,
    Step.WITHDRAWN: State.WITHDRAWN,
}


def allowed(user: User, claim: Claim) -> set[Step]:
    return _possible(claim) & _takes(user, claim)


def may_undo(user: User, claim: Claim, event: Event) -> bool:
    fixed = {Step.DRAFTED, Step.UNDONE, *(() if installation.is_own() else _SAID)}
    return event.step in _takes(user, claim) - fixed


def _takes(user: User, claim: Claim) -> set[Step]:
    if gate.acts_for(user, claim.customer_id, claim.plant or None):
        return set(Step) if installation.is_own() else _CUSTOMERS
    return _STAFFS if gate.is_staff(user) else set()


def _possible(claim: Claim) -> set[Step]:
    is_draft, is_pursued = claim.state == State.DRAFT, claim.state in PURSUED
    stands = claim.state not in (State.DRAFT, State.WITHDRAWN)
    steps = {
        Step.DRAFTED: is_draft,
        Step.SENT: is_draft,
        Step.REPLIED: stands,
        Step.WROTE: stands,
        Step.ASKED: is_pursued and claim.kind == Kind.FORCE_MAJEURE and not claim.asked_date,
        Step.DOCUMENTED: is_pursued and claim.asked_date is not None,
        Step.DECIDED: claim.state in (State.SENT, State.ESCALATED),
        Step.CREDITED: stands and claim.left_cents > 0,
        Step.ESCALATED: claim.state in (State.SENT, State.DECIDED) and claim.kind != Kind.DATA,
        Step.CORRECTED: stands,
        Step.NOTE: True,
        Step.CLOSED: is_pursued,
        Step.WITHDRAWN: claim.is_open and not claim.recovered_cents,
    }
    return {step for step, is_possible in steps.items() if is_possible}


def standing(events: Sequence[Event]) -> list[Event]:
    """Return the events that count: those that are not undone, and are no undoing."""
    undone = {each.undoes_id for each in events}
    return [each for each in events if each.pk not in undone and each.step != Step.UNDONE]


def replay(claim: Claim, events: Iterable[Event]) -> None:
    """Work the claim's standing out afresh, without saving it. Raises RefusedError if the events cannot all hold."""
    claim.cents = claim.sent_date = claim.heard_date = claim.asked_date = None
    claim.state, claim.recovered_cents, claim.reference = State.DRAFT, 0, ""
    stage = State.DRAFT  # what the state would be, were the money not all back
    for event in events:
        step = Step(event.step)
        if step not in _possible(claim):
            raise RefusedError(f"A later entry, “{step.label}”, depends on that one. Undo the later entry first.")
        _apply(claim, event)
        stage = State.CLOSED if (step, claim.kind) == (Step.DECIDED, Kind.DATA) else _LEADS_TO.get(step, stage)
        if claim.left_cents < 0:
            recovered, claimed = money.text(claim.recovered_cents), money.text(claim.cents or 0)
            raise RefusedError(f"That would make {recovered} recovered, which is more than the {claimed} claimed.")
        claim.state = State.RECOVERED if claim.recovered_cents and not claim.left_cents else stage


def _apply(claim: Claim, event: Event) -> None:
    claim.reference = event.reference if event.step == Step.CORRECTED else event.reference or claim.reference
    if event.step == Step.CREDITED:
        claim.recovered_cents += event.cents or 0
    else:
        claim.cents = event.cents or claim.cents
    if event.step in (Step.SENT, Step.CORRECTED):
        claim.sent_date = event.day
    if event.step in _EXCHANGES:
        claim.heard_date = max(event.day, claim.heard_date or event.day)
    if event.step in (Step.ASKED, Step.DOCUMENTED, Step.DECIDED):
        claim.asked_date = event.day if event.step == Step.ASKED else None
