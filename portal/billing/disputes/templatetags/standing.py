"""An item's statements and disputes, for the item's own page."""

from typing import Any

from django import template
from django.utils import timezone

from portal.accounts import gate
from portal.billing.disputes import queries, standing
from portal.billing.disputes.models import ENDED, Dispute
from portal.billing.statements import unsettled
from portal.billing.statements.models import Line

register = template.Library()


@register.simple_tag
def standing_of(viewer: gate.Viewer, kind: str, item_id: int, customer_id: int) -> dict[str, Any] | None:
    lines = list(
        gate.visible(viewer, Line)
        .filter(kind=kind, item=item_id, statement__customer=customer_id)
        .select_related("statement")
    )
    if not lines:
        return None
    book = unsettled.book_of(lines, timezone.now())
    disputes = standing.about(
        lines, gate.visible(viewer, Dispute).filter(customer=customer_id).order_by(*queries.ORDER)
    )
    taken = {key for each in disputes if each.state not in ENDED for key in each.keys}
    return {
        "lines": lines,
        "kind": book.kind,
        "deadline": book.kind.filing_deadline(lines[-1].statement.issued_at),
        "cents": sum(line.cents for line in lines),
        "pending": next((each for each in book.corrections if item_id in each.items), None),
        "disputes": disputes,
        "can_dispute": any(each.after > 0 and key not in taken for key, each in book.billed(item_id).items()),
    }
