"""Judging exceptions, and taking a judgement back. Neither moves money. A refusal is a ValidationError."""

from collections.abc import Collection, Sequence
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from ftc.close.models import Judgement, Verdict
from ftc.close.sheets import Entry
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.config import database

LOCK = "close"


def chosen(exceptions: Sequence[Entry], keys: Collection[str]) -> list[Entry]:
    found = [each for each in exceptions if each.key in keys]
    if not keys:
        raise ValidationError("Tick at least one exception.")
    if len(found) < len(set(keys)):
        raise ValidationError("An exception has changed, or has been issued, since you saw it. Check it again.")
    return found


@transaction.atomic
def judge(staff: User, entries: Sequence[Entry], verdict: Verdict, reason: str, now: datetime) -> None:
    database.lock(LOCK)
    for each in entries:
        pending = each.pending
        if verdict == Verdict.BILL and pending.blocked:
            raise ValidationError(f"{pending.line.title} cannot be issued yet. {pending.blocked}")
        if verdict == Verdict.BILL and not reason:
            raise ValidationError("Give the reason for billing it as it stands.")
        values = {"month": pending.month, "verdict": verdict, "reason": reason, "by": staff, "at": now}
        Judgement.objects.update_or_create(key=each.key, defaults=values)
        _audit(staff, "exception.judged", each, verdict.label, reason, now)


@transaction.atomic
def undo(staff: User, entries: Sequence[Entry], now: datetime) -> None:
    database.lock(LOCK)
    for each in entries:
        if Judgement.objects.filter(key=each.key).delete()[0]:
            _audit(staff, "exception.reopened", each, "To judge", "", now)


def _audit(staff: User, action: str, entry: Entry, standing: str, why: str, now: datetime) -> None:
    trail.record(
        staff,
        action,
        entry.pending.line.title,
        now,
        why=why,
        before={"standing": entry.standing},
        after={"standing": standing, "amount": money.text(entry.pending.cents), "questions": " ".join(entry.questions)},
        customer_id=entry.customer.pk,
        link=entry.url,
    )
