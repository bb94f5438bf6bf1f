"""Issuing every ready customer's statement as one change under the approval rule: all of them, or none."""

from collections.abc import Sequence
from datetime import date, datetime

from django.core.exceptions import ValidationError

from ftc.close import judging
from ftc.close.sheets import Sheet, sheets
from ftc.settlement import changes
from ftc.settlement.results import SettlementKind
from portal.accounts.models import User
from portal.billing.approvals.actions import ACTIONS, Action, Billed, Change, Details
from portal.billing.statements import operations as statements
from portal.billing.statements.drafts import digest
from portal.config import database
from portal.core import units

CHANGED = "The figures have changed, or someone has issued them, since they were seen. Check them again."


def seen(ready: Sequence[Sheet]) -> str:
    return digest([(each.customer.pk, each.seen) for each in ready])


def billed(ready: Sequence[Sheet]) -> list[Billed]:
    return [Billed(each.customer.name, each.lines, each.cents) for each in ready]


def change(month: date, ready: Sequence[Sheet], link: str) -> Change:
    details = {"month": month.isoformat(), "customers": [each.customer.pk for each in ready], "seen": seen(ready)}
    summary = f"Issue {units.counted(len(ready), 'statement')} for {month:%B %Y}"
    return Change(ACTION.key, details, summary, link=link, customers=[each.customer.pk for each in ready])


def _unchanged(staff: User, details: Details, now: datetime) -> list[Sheet]:
    database.lock(judging.LOCK)
    found = sheets(staff, date.fromisoformat(details["month"]), now, of=set(details["customers"]))
    if seen(found) != details["seen"]:
        raise ValidationError(CHANGED)
    return found


def _bills(staff: User, details: Details, now: datetime) -> list[Billed]:
    return billed(_unchanged(staff, details, now))


def _issue(staff: User, details: Details, now: datetime) -> None:
    month = date.fromisoformat(details["month"])
    for sheet in sorted(_unchanged(staff, details, now), key=lambda each: each.customer.pk):  # one order, no deadlock
        _let_stand(sheet, now)
        try:
            statements.issue(
                staff, sheet.customer, month, [each.pending.token for each in sheet.going], now, sheet.note
            )
        except statements.RefusedError as refusal:
            raise ValidationError(f"{sheet.customer}: {refusal}") from None


def _let_stand(sheet: Sheet, now: datetime) -> None:
    """Record a judgement on an intertie failure as its review. That cannot be undone, so it waits until now."""
    for each in sheet.going:
        line = each.pending.line
        if line.kind == SettlementKind.INTERTIE and each.pending.note and each.judgement:
            finding = {"charge": line.item, "version": line.revision, "waive": False, "reason": each.judgement.reason}
            ACTIONS[changes.REVIEW].perform(each.judgement.by, finding, now)


ACTION = Action("close.issue", _issue, slow=True, bills=_bills)
