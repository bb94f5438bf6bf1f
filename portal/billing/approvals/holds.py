"""Lowerings that no second person has approved, and the holds that keep large ones off statements.

Feeds, `load` and orders take effect at once. So the approval rule meets them afterwards: a charge that was over or
issued, and then falls past the threshold, is held until a member of staff who had no hand in it approves.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.db.models import Q

from portal.accounts.models import User
from portal.audit.models import Entry
from portal.billing import money
from portal.billing.approvals import amounts, letters
from portal.billing.approvals.amounts import Key, Moved, Scope
from portal.billing.approvals.models import HOLD, Lowering, Request, State
from portal.config import database
from portal.core import clock
from portal.jobs.models import Job
from portal.signin import approvers

HELD = "It was lowered by more than one person may approve, and waits for a second person."
_MARGIN = 2 * clock.DAY  # a job's charges lie within this many minutes of the records that changed
_IMPORTS = Q(action__startswith="records.") | Q(action="resource.transferred")
_watching = ContextVar("watching", default=True)


@contextmanager
def watched(scope: Scope, job: Job, now: datetime) -> Iterator[None]:
    """Wrap a job that works charges out again for its ordered `spans` of minutes, and note what it lowers.

    The job was created at the time of the import that called for it, which is how its author is found.
    """
    if spans := job.payload["spans"]:
        scope = replace(scope, span=(clock.instant(spans[0][0] - _MARGIN), clock.instant(spans[-1][1] + _MARGIN)))
    before = amounts.read(scope, now) if _watching.get() else {}
    yield
    if any(each.is_over or each.issued for each in before.values()):
        moved = [each for each in amounts.moved(before, amounts.read(scope, now)) if each.was_final]
        imports = Entry.objects.filter(_IMPORTS, at=job.created_at, user__isnull=False)
        note(moved, set(imports.values_list("user", flat=True)) if moved else (), now)


@contextmanager
def unwatched() -> Iterator[None]:
    """Run jobs on behalf of one person's change, whose caller notes their effect."""
    token = _watching.set(False)
    try:
        yield
    finally:
        _watching.reset(token)


def held(customer_ids: Collection[int]) -> dict[tuple[int, str], set[int]]:
    """Return the items that must stay off statements, for each customer and kind."""
    found: dict[tuple[int, str], set[int]] = defaultdict(set)
    rows = Lowering.objects.filter(customer__in=customer_ids, hold__isnull=False)
    for customer_id, kind, items in rows.values_list("customer", "kind", "items"):
        found[customer_id, kind].update(items)
    return found


def in_steps(falls: Mapping[Key, int]) -> int:
    """Return the most that these falls leave any one charge lowered, counting earlier steps that nobody approved."""
    earlier = {key: row.cents for key, row in _lowerings(falls).items()}
    return max((earlier.get(key, 0) + cents for key, cents in falls.items()), default=0)


def note(moved: Sequence[Moved], author_ids: Collection[int], now: datetime, *, approved: bool = False) -> None:
    """Add each fall to its charge's lowering, take each rise off it, and hold or free the charge accordingly."""
    if not moved:
        return
    database.lock(HOLD)
    rows, touched = _lowerings([each.charge.key for each in moved]), set()
    for each in moved:
        earlier = sorted({rows[key] for key in each.keys if key in rows}, key=lambda row: row.pk)
        if not earlier and each.cents >= 0:
            continue
        touched |= {row.hold_id for row in earlier}
        row = _joined(earlier, each)
        _add(row, each, author_ids, approved, now)
        touched.add(row.hold_id)
        rows = {key: other for key, other in rows.items() if other not in earlier}
        Lowering.objects.filter(pk__in=[other.pk for other in earlier]).delete()
        if row.cents:
            row.save()
            rows |= dict.fromkeys(_keys(row), row)
    for hold in Request.objects.filter(pk__in=touched - {None}):
        _describe(hold, now)


def authors(hold: Request) -> list[User]:
    return list(User.objects.filter(pk__in={pk for row in hold.lowerings.all() for pk in row.authors}).order_by("pk"))


def _keys(row: Lowering) -> list[Key]:
    return [Key(row.customer_id, row.kind, item) for item in row.items]


def _lowerings(keys: Collection[Key]) -> dict[Key, Lowering]:
    rows = Lowering.objects.filter(customer__in={key.customer_id for key in keys}).select_related("hold")
    return {key: row for row in rows for key in _keys(row)}


def _joined(earlier: Sequence[Lowering], moved: Moved) -> Lowering:
    """Return one unsaved lowering for all the charges of a move, so that joining or parting them sheds none."""
    return Lowering(
        customer_id=moved.charge.key.customer_id,
        kind=moved.charge.key.kind,
        items=sorted({key.item for key in moved.keys}.union(*(row.items for row in earlier))),
        cents=sum(row.cents for row in earlier),
        authors=sorted({pk for row in earlier for pk in row.authors}),
        latest=moved.shown(),
        hold=next((row.hold for row in earlier if row.hold), None),
    )


def _add(row: Lowering, moved: Moved, author_ids: Collection[int], approved: bool, now: datetime) -> None:
    if moved.cents >= 0:
        row.cents = max(0, row.cents - moved.cents)
    elif not approved:
        row.cents -= moved.cents
        row.authors = sorted({*row.authors, *author_ids})
    elif not row.hold:
        row.cents = 0  # its approver was shown the earlier steps too
    if not approvers.needed(money.amount(row.cents)):
        row.hold = None
    elif not row.hold or (moved.cents < 0 and not row.hold.is_waiting):
        row.hold = _hold_for(moved, now)


def _hold_for(moved: Moved, now: datetime) -> Request:
    """One hold gathers an account's charges, so that a corrected month makes one request and one email."""
    charge = moved.charge
    details = {"account": f"{charge.key.customer_id} {charge.key.kind} {charge.account}"}
    waiting = Request.objects.filter(action=HOLD, state=State.WAITING, details__account=details["account"]).first()
    return waiting or Request.objects.create(action=HOLD, details=details, asked_at=now, state=State.WAITING)


def _describe(hold: Request, now: datetime) -> None:
    """Bring a hold's figures up to date. Staff are told of a new one, and one with no charges left is closed."""
    is_new, rows = not hold.effect, list(hold.lowerings.order_by("-cents", "pk"))
    if not rows:
        if hold.is_waiting:
            hold.closed_at = now
        hold.state = State.OUTDATED
        hold.note = f"{hold.note} Its charges have changed again, so it holds nothing now.".strip()
        hold.save()
        return
    charges: list[dict[str, Any]] = [
        row.latest | {"before": row.latest["after"] + row.cents, "cents": -row.cents} for row in rows
    ]
    first, lowered = charges[0], sum(row.cents for row in rows)
    others = f", and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    hold.summary = f"A lower figure for {first['customer']}: {first['title']}{others}"
    hold.link = first["url"] or ""
    hold.effect = {"charges": charges, "count": len(rows), "cents": -lowered, "lowered": lowered, "raised": 0}
    hold.effect["seen"] = amounts.digest([charges, [row.authors for row in rows]])
    hold.save()
    if is_new:
        letters.ask(hold, authors(hold), now)
