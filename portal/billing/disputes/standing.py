"""What other apps need to know about an item: when it was issued, and whether it is in dispute."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from portal.billing.disputes.models import ENDED, Dispute
from portal.billing.statements.models import Line, Posting


@dataclass(frozen=True, slots=True)
class Standing:
    issued_at: datetime  # when it was first on a statement
    last_issued_at: datetime  # or on its latest credit or debit
    revisions: dict[int, datetime]  # each revision that was issued, and when, oldest first
    cents: int  # what stands billed, after credits and debits
    dispute_open: bool


def of(kind: str, item_id: int, customer_id: int) -> Standing | None:
    """Return the item's standing, or None until it is issued. The caller has taken the item through the gate."""
    lines = list(_lines(kind, item_id, customer_id).select_related("statement"))
    if not lines:
        return None
    revisions: dict[int, datetime] = {}
    for line in lines:
        if line.revision is not None:
            revisions.setdefault(line.revision, line.statement.issued_at)
    return Standing(
        issued_at=lines[0].statement.issued_at,
        last_issued_at=lines[-1].statement.issued_at,
        revisions=revisions,
        cents=sum(line.cents for line in lines),
        dispute_open=bool(about(lines, Dispute.objects.filter(customer=customer_id).exclude(state__in=ENDED))),
    )


def _lines(kind: str, item_id: int, customer_id: int) -> QuerySet[Line]:
    return Line.objects.filter(statement__customer=customer_id, kind=kind, item=item_id)


def about(lines: list[Line], disputes: QuerySet[Dispute]) -> list[Dispute]:
    """Return the disputes of the item that has those lines, and of any part that came to it from another item."""
    first = lines[0]
    near = list(disputes.filter(line__kind=first.kind, line__account=first.account).select_related("line"))
    keys = set(Posting.objects.filter(line__in=lines).values_list("key", flat=True)) if near else set()
    return [each for each in near if each.line.item == first.item or keys.intersection(each.keys)]
