"""Writing, correcting, withdrawing and attaching notes. A refusal is a ValidationError.

None of these enters the audit trail, because BPA's staff read that. A note's revisions are its own trail.
"""

from collections.abc import Iterable
from datetime import datetime
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.notes.models import Attachment, Note, Revision
from portal.records.queries import CLOCK_SKEW

Step = Revision.Step
CHANGED = "Nothing was saved, because this note has changed since you opened it. Read its history, and try again."


@transaction.atomic
def write(user: User, customer_id: int, plant: str, at: datetime, text: str, now: datetime, once: UUID) -> Note:
    """Add a note about one of the customer's plants or, with no `plant`, about all of them."""
    _check(user, customer_id, plant, at, now)
    said = {"customer_id": customer_id, "plant": plant, "at": at, "text": text, "author": user, "written_at": now}
    note, is_new = Note.objects.get_or_create(once=once, defaults=said)
    if is_new:
        _record(note, Step.WRITTEN, user, now)
    return note


@transaction.atomic
def correct(user: User, note: Note, plant: str, at: datetime, text: str, now: datetime) -> None:
    _check(user, note.customer_id, plant, at, now)
    if note.is_withdrawn:
        raise ValidationError("This note is withdrawn. Restore it before you correct it.")
    if (plant, at, text) != (note.plant, note.at, note.text):
        _revise(note, Step.CORRECTED, user, now, plant=plant, at=at, text=text, corrected_at=now, corrected_by=user)


@transaction.atomic
def withdraw(user: User, note: Note, now: datetime) -> None:
    if not note.is_withdrawn:
        _revise(note, Step.WITHDRAWN, user, now, is_withdrawn=True)


@transaction.atomic
def restore(user: User, note: Note, now: datetime) -> None:
    if note.is_withdrawn:
        _revise(note, Step.RESTORED, user, now, is_withdrawn=False)


def attach(user: User, notes: Iterable[Note], claim: str, link: str, now: datetime) -> None:
    """Record that a claim quotes those notes. Call it in the transaction that stores their `quoted` words."""
    for note in notes:
        place = {"note": note, "number": note.number, "claim": claim, "link": link}
        if not Attachment.objects.filter(**place).exists():
            Attachment.objects.create(**place, by=user, at=now)


def _check(user: User, customer_id: int, plant: str, at: datetime, now: datetime) -> None:
    if not gate.acts_for(user, customer_id, plant or None):
        raise ValidationError("Only a customer's own people can keep its notes.")
    if at > now + CLOCK_SKEW:
        raise ValidationError(f"A note tells what has happened, and {clock.moment_text(at)} has not come yet.")


def _revise(note: Note, step: Step, user: User, now: datetime, **changes: object) -> None:
    """Change the note, unless it has changed since the user read it."""
    if not Note.objects.filter(pk=note.pk, number=note.number).update(number=note.number + 1, **changes):
        raise ValidationError(CHANGED)
    note.refresh_from_db()
    _record(note, step, user, now)


def _record(note: Note, step: Step, user: User, now: datetime) -> None:
    said = {"plant": note.plant, "at": note.at, "text": note.text}
    Revision.objects.create(note=note, number=note.number, step=step, author=user, written_at=now, **said)
