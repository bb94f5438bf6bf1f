"""Issuing. Whoever writes to a customer's ledger holds its lock, and works from figures read under that lock."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Sum

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.billing import money
from portal.billing.kinds import KINDS, VersionedKind
from portal.billing.statements import unsettled
from portal.billing.statements.adjustment import Adjustment
from portal.billing.statements.drafts import Draft, Pending, digest, month_of
from portal.billing.statements.models import Cap, Form, Line, Posting, Statement
from portal.billing.statements.subledger import Subledger, books
from portal.config import database
from portal.core import codec
from portal.jobs.models import Job
from portal.notify import mail
from portal.records.queries import batches

MARK_SETTLED = "statements.mark_settled"  # the job that an upgrade queues for each customer
_CHANGED = "These figures have changed, or someone has issued them, since you saw them. Check them again."


class RefusedError(Exception):
    """Nothing was stored. The message tells the user why."""


def lock(customer_id: int) -> None:
    database.lock(f"ledger {customer_id}")


def offered(customer_id: int, month: date | None, now: datetime) -> list[Pending]:
    """Return a month's new charges and the corrections up to it or, with no month, every correction."""
    return offered_from(books(customer_id, now), month)


def offered_from(its_books: Iterable[Subledger], month: date | None) -> list[Pending]:
    found = []
    for book in its_books:
        found += [each for each in book.corrections if not month or each.month <= month]
        found += book.new(month) if month else []
    return sorted(found, key=lambda each: (each.is_correction, each.line.start_at))


@transaction.atomic
def issue(
    staff: User, customer: Customer, month: date | None, tokens: Collection[str], now: datetime, reason: str = ""
) -> Statement:
    """Issue those of `offered` that have the tokens: as the month's statement or, with no month, as a credit or debit.

    The customer sees the reason, which is needed for anything provisional.
    """
    if not gate.is_staff(staff):
        raise RefusedError("Only staff can issue a statement.")
    if not tokens:
        raise RefusedError("Choose at least one line to issue.")
    lock(customer.pk)
    tokens = set(tokens)
    approved = digest(sorted(tokens))
    if same := Statement.objects.filter(customer=customer, digest=approved).first():
        return same
    its_books = books(customer.pk, now)
    pendings = offered_from(its_books, month)
    chosen = [each for each in pendings if each.token in tokens]
    if len(chosen) != len(tokens):
        raise RefusedError(_CHANGED)
    for each in chosen:
        if each.blocked:
            raise RefusedError(f"{each.line.title} cannot be issued yet. {each.blocked}")
        if each.provisional and not reason:
            raise RefusedError(f"{each.line.title} is provisional, so give a reason for issuing it.")
        for draft in each.drafts if each.provisional else ():
            draft.line.note = f"{draft.line.note} Issued while provisional. {each.provisional}".strip()
    left = [each for each in pendings if month and each.token not in tokens and not each.is_correction]
    hidden = {(book.kind.key, item.id) for book in its_books for item in book.items.values() if item.hidden}
    left = [each for each in left if (each.line.kind, each.line.item) not in hidden]
    drafts = [draft for each in chosen for draft in each.drafts]
    for book in its_books:
        _freeze(book, drafts)
    statement = _write(staff, customer, month, drafts, now, reason, approved, left)
    mark_settled(customer.pk, now)
    return statement


def mark_settled(customer_id: int, now: datetime) -> None:
    """Mark the customer's charges that have nothing left to issue. The caller holds the `lock`.

    They are locked before they are read, so no new version can come in between. One that a job holds is passed over,
    and so is one that another customer was billed for. An unmarked charge only costs the pages some time.
    """
    unmarked: dict[VersionedKind, set[int]] = {}
    for kind in (each for each in KINDS.values() if isinstance(each, VersionedKind)):
        others = Line.objects.filter(kind=kind.key, item=OuterRef("pk")).exclude(statement__customer=customer_id)
        rows = kind.rows([customer_id]).filter(~Exists(others), settled=False)
        locked = rows.select_for_update(skip_locked=True, of=["self"], no_key=True)
        unmarked[kind] = {charge.pk for charge in locked.only("pk")}
    for book in unsettled.books([customer_id], now):
        if isinstance(book.kind, VersionedKind):
            unmarked[book.kind] -= {item.id for item in book.unissued}.union(*(each.items for each in book.corrections))
    for kind, ids in unmarked.items():
        for some in batches(ids):
            kind.charges.filter(pk__in=some).update(settled=True)


def mark_in_job(job: Job, now: datetime) -> None:
    lock(int(job.key))
    mark_settled(int(job.key), now)


def settle(
    staff: User, settlement: Adjustment, relief: int | None, reference: str, link: str, now: datetime
) -> Statement | None:
    """Issue the parts' corrections and a decision's relief, and cap the parts there. With None, only correct them.

    The caller has held the `lock` since before it made the settlement.
    """
    book, drafts = settlement.book, settlement.drafts
    if relief is not None:
        if not 0 <= relief <= sum(settlement.corrected):
            raise RefusedError("A decision cannot credit more than stands billed.")
        drafts += settlement.credits(relief, f"By the decision on {reference}.", link)
        Cap.objects.bulk_create(
            Cap(
                customer_id=book.customer_id,
                kind=book.kind.key,
                account=settlement.account,
                key=key,
                cents=cents,
                reference=reference,
            )
            for key, cents in zip(settlement.keys, settlement.after(relief), strict=True)
        )
    if not drafts:
        return None
    _freeze(book, drafts)
    customer = Customer.objects.get(pk=book.customer_id)
    return _write(staff, customer, None, drafts, now, f"Follows the decision on {reference}.")


def _freeze(book: Subledger, drafts: Sequence[Draft]) -> None:
    billed = {draft.line.item for draft in drafts if draft.line.kind == book.kind.key}
    if not book.kind.freeze([book.items[pk] for pk in billed & book.items.keys()]):
        raise RefusedError(_CHANGED)


def _write(
    staff: User,
    customer: Customer,
    month: date | None,
    drafts: Sequence[Draft],
    now: datetime,
    note: str,
    approved: str = "",
    left: Sequence[Pending] = (),
) -> Statement:
    so_far = Statement.objects.filter(customer=customer).aggregate(count=Count("pk"), cents=Sum("cents", default=0))
    sequence, cents = so_far["count"] + 1, sum(draft.line.cents for draft in drafts)
    statement = Statement.objects.create(
        customer=customer,
        customer_name=customer.name,
        sequence=sequence,
        number=f"S-{customer.pk:03}-{sequence:04}",
        form=Form.STATEMENT if month else Form.CREDIT if cents < 0 else Form.DEBIT if cents else Form.RESTATEMENT,
        month=month or month_of(min(draft.line.start_at for draft in drafts)),
        issued_at=now,
        issued_by=staff,
        note=note,
        cents=cents,
        digest=approved,
        set_apart=[
            {
                "title": each.line.title,
                "start_at": codec.plain(each.line.start_at),
                "cents": each.cents,
                "why": each.held or "Left for a later statement.",
            }
            for each in left
        ],
    )
    for position, draft in enumerate(drafts, 1):
        draft.line.statement, draft.line.position = statement, position
        draft.line.save()
        for posting in draft.postings:
            posting.line = draft.line
    Posting.objects.bulk_create((posting for draft in drafts for posting in draft.postings), batch_size=500)

    path = statement.get_absolute_url()
    trail.record(
        staff,
        "statement.issued",
        str(statement),
        now,
        why=note or (f"The review of {month:%B %Y}." if month else "The inputs were corrected."),
        before={"billed to date": money.text(so_far["cents"])},
        after={"billed to date": money.text(so_far["cents"] + cents), "total": money.text(cents), "lines": len(drafts)},
        customer_id=customer.pk,
        link=path,
    )
    body = f"{statement} for {statement.month:%B %Y} has been issued to {customer}. It comes to {money.text(cents)}."
    mail.send(gate.people(customer.pk), f"{statement}: {money.text(cents)}", f"{body}\n\n{mail.link(path)}", now)
    return statement
