"""An item's statements and disputes, for the item's own page."""

from typing import Any

from django import template
from django.utils import timezone

from ftc.disputes import operations, queries, standing
from ftc.statements import queries as statements
from ftc.statements.book import Book
from portal.accounts.gate import Viewer

register = template.Library()


@register.simple_tag
def standing_of(viewer: Viewer, kind: str, item_id: int, customer_id: int) -> dict[str, Any] | None:
    lines = list(statements.lines(viewer).filter(kind=kind, item=item_id, statement__customer=customer_id))
    if not lines:
        return None
    book = Book(customer_id, lines[0].of_kind, timezone.now(), lines[0].account)
    return {
        "lines": lines,
        "kind": book.kind,
        "deadline": book.kind.filing_deadline(lines[-1].statement.issued_at),
        "cents": sum(line.cents for line in lines),
        "pending": next((each for each in book.corrections if item_id in each.items), None),
        "disputes": standing.about(lines, queries.disputes(viewer).filter(customer=customer_id)),
        "can_dispute": any(not part.taken_by for part in operations.disputable(book, item_id)),
    }
