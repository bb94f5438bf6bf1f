"""Adding a step to a dispute: its event, its attachments, its audit entry and its email, all or none."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import uuid4

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import attachments, threads
from portal.billing.attachments import Upload
from portal.billing.disputes import workflow
from portal.billing.disputes.models import Attachment, Dispute, Event, State, Step
from portal.billing.statements import operations as ledger
from portal.billing.statements.drafts import digest
from portal.billing.statements.operations import RefusedError
from portal.core import clock

MOST_TEXT = 20_000
DECIDE = "dispute.decide"  # the approval rule's name for a decision
_BY_THEN = {
    State.SUBMITTED: "A decision is due by",
    State.UNDER_REVIEW: "A decision is due by",
    State.INFORMATION_REQUESTED: "The answer is due by",
    State.DECIDED: "The dispute closes after",
}


@dataclass(frozen=True, slots=True)
class Message:
    text: str = ""
    files: Sequence[Upload] = ()
    form: str = field(default_factory=lambda: uuid4().hex)  # names the copy of the form that was filled in

    def once(self, user: User | None, *what: object) -> str:
        """Return a digest that is equal for a second click, and differs for a form that was edited and sent again."""
        return digest(user and user.pk, self.form, self.text, [(f.name, f.sha256) for f in self.files], what)


def locked(dispute: Dispute) -> Dispute:
    """Lock the dispute and read it again. One lock covers a customer's ledger and all of its disputes."""
    ledger.lock(dispute.customer_id)
    return Dispute.objects.select_related("line", "customer", "owner", "proposal__event").get(pk=dispute.pk)


def require(user: User, dispute: Dispute, step: Step, now: datetime) -> None:
    if step not in workflow.allowed(user, dispute, now):
        proposed = dispute.proposal_id and gate.is_staff(user)
        waits = " A proposed decision awaits its second approver." if proposed else ""
        raise RefusedError(f"That cannot be done now. The dispute's state is: {dispute.get_state_display()}.{waits}")


def snapshot(dispute: Dispute) -> dict[str, str]:
    return {
        "state": dispute.get_state_display(),
        "outcome": dispute.get_outcome_display(),
        "owner": str(dispute.owner or ""),
        "due": str(dispute.due_date or ""),
    }


def add(dispute: Dispute, author: User | None, step: Step, message: Message, once: str, now: datetime) -> Event:
    """Store the step and where it leaves the dispute. `announce` must follow."""
    _check(dispute, author, step, message)
    due_date = workflow.advance(dispute, step, now)
    dispute.save()
    event = Event.objects.create(
        dispute=dispute,
        at=now,
        author=author,
        step=step,
        internal=step in workflow.INTERNAL,
        text=message.text,
        due_date=due_date,
        once=once,
    )
    attach(event, message.files)
    return event


def attach(event: Event, files: Iterable[Upload]) -> None:
    threads.attach(event.attachments, files)


def _check(dispute: Dispute, author: User | None, step: Step, message: Message) -> None:
    if not message.text.strip() and step not in workflow.NEEDS_NO_TEXT:
        raise RefusedError("Write a few words: this step needs them.")
    if len(message.text) > MOST_TEXT:
        raise RefusedError(f"The text can be at most {MOST_TEXT:,} characters. Attach the rest.")
    if message.files:
        largest = max(len(upload.content) for upload in message.files)
        # Each side has its own room, so that a refusal tells a customer nothing about staff's notes.
        side = Attachment.objects.filter(
            event__dispute=dispute, event__author__customer__isnull=not (author and author.customer_id)
        )
        fits = threads.fits(message.files, side, attachments.DISPUTE_BYTES)
        if len(message.files) > attachments.FILES or largest > attachments.FILE_BYTES or not fits:
            raise RefusedError(f"The attachments are over the limit. {attachments.LIMITS}")


def announce(
    event: Event, before: dict[str, str], facts: dict[str, str] | None = None, approver: User | None = None
) -> None:
    """Audit the step, and email it. `facts` go in both."""
    dispute, author, facts = event.dispute, event.author, facts or {}
    files = {f"attachment {n}": f"{each.name} ({each.sha256})" for n, each in enumerate(event.attachments.all(), 1)}
    trail.record(
        approver or author or "the clock",
        f"dispute.{event.step}",
        str(dispute),
        event.at,
        why=event.text,
        before=before,
        after=snapshot(dispute) | facts | files,
        customer_id=dispute.customer_id,
        link=dispute.get_absolute_url(),
    )
    done = event.get_step_display()
    paragraphs = [
        f"{author or 'Touchline'} {done[0].lower()}{done[1:]}.",
        "\n".join(f"{name.capitalize()}: {value}" for name, value in facts.items()),
        "\n".join(f"> {line}" for line in event.text.splitlines()),
        f"Attachments: {len(files)}. They are on the dispute's page." if files else "",
        f"{_BY_THEN[State(dispute.state)]} {clock.day_text(event.due_date)}." if event.due_date else "",
    ]
    readers = [user for user in _readers(event) if user != author]
    email(dispute, readers, done, paragraphs, event.at)


def email(dispute: Dispute, users: Iterable[User], subject: str, paragraphs: Sequence[str], now: datetime) -> None:
    about = f"{dispute}, {dispute.customer}: {dispute.line.title}"
    threads.email(users, f"{dispute}: {subject}", [about, *paragraphs], dispute.get_absolute_url(), now)


def staff_for(dispute: Dispute) -> list[User]:
    """Return the dispute's owner or, if it has none who can be reached, all staff."""
    owner = dispute.owner
    return [owner] if owner and gate.is_staff(owner) and owner.email else threads.all_staff()


def _readers(event: Event) -> list[User]:
    dispute = event.dispute
    if event.step in (Step.PROPOSED, Step.RETURNED):
        return []  # the approval request sends its own emails
    if event.internal:
        return [dispute.owner] if dispute.owner else []
    if not event.author:
        return [*gate.people(dispute.customer_id), *staff_for(dispute)]
    return gate.people(dispute.customer_id) if gate.is_staff(event.author) else staff_for(dispute)
