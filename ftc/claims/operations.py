"""Drafting a letter, recording what became of it, and undoing a mistake."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction

from ftc.claims import enclosures, letters, queries, thread, workflow
from ftc.claims.cases import Case
from ftc.claims.letters import Words
from ftc.claims.matters import Matter
from ftc.claims.models import OPEN, Claim, Event, File, Step
from portal.accounts.models import User
from portal.billing import attachments, money, threads
from portal.billing.attachments import Upload
from portal.billing.disputes.thread import Message
from portal.billing.statements.operations import RefusedError
from portal.core import clock
from portal.documents import letters as documents
from portal.documents.names import file_name
from portal.notes import operations as notes
from portal.notes.models import Note


@dataclass(frozen=True, slots=True)
class Draft:
    case: Case
    words: Words
    typed: Mapping[str, object]
    form: str  # names the copy of the form that was filled in
    notes: Sequence[Note] = ()


def open_claim(user: User, matter: Matter) -> Claim | None:
    """Return the claim of this kind that is already open on the matter."""
    place = {"customer": matter.customer, "plant": matter.plant, "month": matter.month, "charge": matter.charge}
    return queries.claims(user).filter(**place, kind=matter.case.kind, state__in=OPEN).first()


def draft(user: User, matter: Matter, given: Draft, now: datetime, again: Claim | None = None) -> Claim:
    """Write the letter and its evidence, for a new claim or `again` for one that is not sent. Raises RefusedError.

    The files are kept as they are written, so no later change to the records can alter them.
    """
    from portal.documents import word  # slow to import, and most processes never draft a letter

    once = Message(form=given.form).once(user, matter.link, given.case.kind.value, sorted(given.typed.items()))
    if same := Event.objects.filter(once=once).first():
        return same.claim
    if matter.behind:
        raise RefusedError(enclosures.BEHIND)
    # The slow part comes before the transaction, in which it would hold up SQLite's other writers.
    enclosure = enclosures.make(user, matter, given.case.by_weight(), now)
    number = again.number if again else _next_number(matter)
    pdf, docx, evidence = (
        file_name(name, number, suffix=suffix)
        for name, suffix in ((given.case.kind.label, "pdf"), (given.case.kind.label, "docx"), ("evidence", "zip"))
    )
    letter = letters.write(given.case, given.words, number, enclosure, evidence, now)
    files = [Upload(pdf, documents.as_pdf(letter)), Upload(docx, word.as_docx(letter))]
    files += [Upload(evidence, enclosure.content)] if enclosure else []
    with transaction.atomic():
        thread.lock(matter.customer.pk)
        if same := Event.objects.filter(once=once).first():
            return same.claim
        claim = _to_redraft(user, again) if again else _new(user, matter, number)
        _describe(claim, matter, given, now)
        cents = None if given.words.claimed is None else money.cents(given.words.claimed)
        day = clock.pacific_date(now)
        thread.add(Event(claim=claim, author=user, at=now, step=Step.DRAFTED, day=day, cents=cents, once=once), files)
        notes.attach(user, given.notes, str(claim), claim.get_absolute_url(), now)
    return claim


def _next_number(matter: Matter) -> str:
    return f"C-{matter.customer.pk:03}-{Claim.objects.filter(customer=matter.customer).count() + 1:04}"


def _new(user: User, matter: Matter, number: str) -> Claim:
    if other := open_claim(user, matter):
        raise RefusedError(f"{other} is already open on this. Draft that one again, or close it first.")
    if number != _next_number(matter):
        raise RefusedError("A colleague has just drafted another claim, which took this one's number. Try again.")
    place = {"customer": matter.customer, "plant": matter.plant, "month": matter.month, "charge": matter.charge}
    return Claim(**place, number=number, kind=matter.case.kind)


def _to_redraft(user: User, claim: Claim) -> Claim:
    _require(user, claim := thread.locked(claim), Step.DRAFTED)
    return claim


def _describe(claim: Claim, matter: Matter, given: Draft, now: datetime) -> None:
    """Save what the draft says, and whose records it holds."""
    case = given.case
    claim.subject, claim.typed, claim.invoice_date = case.subject, dict(given.typed), case.invoice_date
    claim.billed_cents, claim.computed_cents = (
        None if each is None else money.cents(each) for each in (case.billed, case.computed)
    )
    claim.cautions = [*matter.gaps, *case.cautions(now)]
    claim.save()
    for resource in matter.resources:
        its = [each.assessment.frame for each in case.episodes if each.assessment.resource == resource.name]
        since, until = resource.tenure.span
        stops = [clock.instant(each.stop) for each in its if since <= clock.instant(each.start) < until]
        if stops or matter.plant:
            claim.covered.create(resource=resource, until=min(until, max(stops, default=since)))


@transaction.atomic
def record(
    user: User, claim: Claim, step: Step, message: Message, day: date, cents: int | None, reference: str, now: datetime
) -> Event:
    """Record any step but a draft or an undoing. Raises RefusedError."""
    claim, once = thread.locked(claim), message.once(user, claim.pk, step.value, str(day), cents, reference)
    if same := Event.objects.filter(once=once).first():
        return same
    _require(user, claim, step)
    _check_day(claim, step, day, now)
    attached = File.objects.filter(event__claim=claim).exclude(event__step=Step.DRAFTED)
    if not threads.fits(message.files, attached, attachments.DISPUTE_BYTES):
        raise RefusedError(f"A claim holds at most {attachments.DISPUTE_BYTES >> 20} MB of attachments.")
    said = {"text": message.text, "day": day, "cents": cents, "reference": reference}
    return thread.add(Event(claim=claim, author=user, at=now, step=step, once=once, **said), message.files)


def _require(user: User, claim: Claim, step: Step) -> None:
    if step not in workflow.allowed(user, claim):
        raise RefusedError(f"That cannot be done now. The claim's state is: {claim.get_state_display()}.")


def _check_day(claim: Claim, step: Step, day: date, now: datetime) -> None:
    if day > clock.pacific_date(now):
        raise RefusedError("That day has not come yet.")
    if step not in (Step.SENT, Step.CORRECTED):
        if claim.sent_date and day < claim.sent_date:
            raise RefusedError(f"That is before the claim was sent, on {clock.day_text(claim.sent_date)}.")
    elif day < claim.month:
        raise RefusedError(f"That is before {claim.month:%B %Y}, which the claim is about.")


@transaction.atomic
def undo(user: User, event: Event, now: datetime) -> None:
    """Make an entry count for nothing. It stays in the thread. Raises RefusedError."""
    claim = thread.locked(event.claim)
    if not workflow.may_undo(user, claim, event):
        raise RefusedError("That entry cannot be undone.")
    if not Event.objects.filter(undoes=event).exists():
        said = {"text": event.get_step_display(), "day": clock.pacific_date(now), "once": f"undo {event.pk}"}
        thread.add(Event(claim=claim, author=user, at=now, step=Step.UNDONE, undoes=event, **said))
