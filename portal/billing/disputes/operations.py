"""Filing a dispute, and every step but its decision."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing import money
from portal.billing.approvals import operations as approvals
from portal.billing.disputes import thread
from portal.billing.disputes.models import ENDED, OTHER_GROUND, Dispute, Event, State, Step
from portal.billing.disputes.thread import Message
from portal.billing.kinds import ChargeKind
from portal.billing.statements import operations as ledger
from portal.billing.statements.models import Line
from portal.billing.statements.operations import RefusedError
from portal.billing.statements.subledger import Subledger

PLAIN_STEPS = tuple(step for step in Step if step not in (Step.FILED, Step.ASSIGNED, Step.PROPOSED, Step.DECIDED))


@dataclass(frozen=True, slots=True)
class Disputable:
    key: str
    label: str
    detail: str
    cents: int
    taken_by: Dispute | None


def disputable(book: Subledger, item_id: int) -> list[Disputable]:
    """Return the item's parts that stand billed. Each can be in one open dispute at a time."""
    account = book.last[item_id].account
    disputes = Dispute.objects.filter(customer=book.customer_id, line__kind=book.kind.key, line__account=account)
    taken = {key: dispute for dispute in disputes.exclude(state__in=ENDED) for key in dispute.keys}
    return [
        Disputable(key, each.label, each.detail, each.after, taken.get(key))
        for key, each in book.billed(item_id).items()
        if each.after > 0
    ]


@transaction.atomic
def file(
    user: User,
    kind: ChargeKind,
    item_id: int,
    keys: Collection[str],
    ground: str,
    cents: int | None,
    message: Message,
    now: datetime,
) -> Dispute:
    """Dispute some parts of an issued item: for `cents` or, with None, for all that they come to."""
    lines = gate.visible(user, Line).filter(kind=kind.key, item=item_id)
    if not user.customer_id or not (issued := lines.last()):
        raise RefusedError("Only its customer can dispute a charge, and only once it is on a statement.")
    customer_id = issued.statement.customer_id
    ledger.lock(customer_id)
    once = message.once(user, kind.key, item_id, sorted(keys), ground, cents)
    if same := Event.objects.filter(once=once).first():
        return same.dispute
    book, keys = Subledger(customer_id, kind, now, issued.account), set(keys)
    parts = [part for part in disputable(book, item_id) if part.key in keys]
    if not keys or len(parts) != len(keys):
        raise RefusedError(f"Choose at least one {kind.part_name}, among those that stand billed now.")
    if taken := next((part for part in parts if part.taken_by), None):
        raise RefusedError(f"{taken.label} is already in {taken.taken_by}, which is still open.")
    if ground not in dict([*kind.grounds, OTHER_GROUND]):
        raise RefusedError("Choose a ground.")
    billed = sum(part.cents for part in parts)
    cents = billed if cents is None else cents
    if not 0 < cents <= billed:
        raise RefusedError(f"The amount must be from $0.01 to {money.text(billed)}, which is what you chose comes to.")
    sequence = Dispute.objects.filter(customer=customer_id).count() + 1
    dispute = Dispute.objects.create(
        customer_id=customer_id,
        sequence=sequence,
        number=f"D-{customer_id:03}-{sequence:04}",
        line=book.last[item_id],
        parts=[{"key": part.key, "label": part.label, "cents": part.cents} for part in parts],
        ground=ground,
        cents=cents,
        filed_at=now,
        state=State.SUBMITTED,
    )
    facts = {"amount": money.text(cents), "ground": dispute.ground_text, f"{kind.part_name}s": str(len(parts))}
    if deadline := dispute.filing_deadline:
        facts[kind.dispute_name] = f"{'late' if dispute.is_late else 'in time'}: due {deadline.text}"
    thread.announce(thread.add(dispute, user, Step.FILED, message, once, now), {}, facts)
    return dispute


@transaction.atomic
def act(user: User, dispute: Dispute, step: Step, message: Message, now: datetime) -> Event:
    """Take one of the PLAIN_STEPS."""
    if step not in PLAIN_STEPS:
        raise RefusedError("There is no such step.")
    dispute, once = thread.locked(dispute), message.once(user, dispute.pk, step.value)
    if same := Event.objects.filter(once=once).first():
        return same
    thread.require(user, dispute, step, now)
    before, proposal_id = thread.snapshot(dispute), dispute.proposal_id
    if step in (Step.REVIEW_STARTED, Step.ASKED):
        dispute.owner = dispute.owner or user
    if step == Step.RETURNED:
        dispute.proposal = None
    event = thread.add(dispute, user, step, message, once, now)
    thread.announce(event, before)
    if proposal_id and not dispute.proposal_id:
        returned = step == Step.RETURNED
        why = message.text if returned else f"The dispute is now {dispute.get_state_display().lower()}."
        approvals.lapse(thread.DECIDE, dispute.get_absolute_url(), why, now, by=user if returned else None)
    return event


@transaction.atomic
def assign(user: User, dispute: Dispute, owner: User | None, now: datetime) -> None:
    dispute = thread.locked(dispute)
    thread.require(user, dispute, Step.ASSIGNED, now)
    if owner and not gate.is_staff(owner):
        raise RefusedError("Only staff can own a dispute.")
    if owner != dispute.owner:
        before, dispute.owner = thread.snapshot(dispute), owner
        message = Message(f"The owner is now {owner or 'nobody'}.")
        thread.announce(thread.add(dispute, user, Step.ASSIGNED, message, message.once(user), now), before)
