"""Pages read only what is not settled, and only its figures. They must offer just what the whole book does."""

from collections import Counter
from datetime import date

from portal.billing.statements import operations as ledger
from portal.billing.statements import subledger, unsettled
from portal.billing.statements.drafts import month_of
from tests.support import make


def check_what_pages_offer(customer_id, month=date(2025, 6, 1), now=make.NOW):
    """Returns the month's offer."""
    whole = ledger.offered(customer_id, month, now)
    assert _seen(ledger.offered_from(unsettled.books([customer_id], now), month)) == _seen(whole)
    for_review = unsettled.books([customer_id], now, month=month)
    unsettled.for_month(for_review, month)
    assert _seen(ledger.offered_from(for_review, month)) == _seen(whole)
    corrections = ledger.offered_from(unsettled.books([customer_id], now, unissued=False), None)
    assert _seen(corrections) == _seen(ledger.offered(customer_id, None, now))
    check_tallies(customer_id, now)
    return whole


def check_tallies(customer_id, now=make.NOW):
    """The database's count and total of each month's unissued items are those of the whole book."""
    whole, tallied = Counter(), Counter()
    for item in (item for book in subledger.books(customer_id, now) for item in book.unissued):
        key = month_of(item.start_at), bool(item.provisional or item.blocked)
        whole.update({(*key, "items"): 1, (*key, "cents"): item.cents})
    for each in unsettled.Backlog([customer_id], now).tallies():
        key = each.month, each.is_set_apart
        tallied.update({(*key, "items"): each.number, (*key, "cents"): each.cents})
    assert tallied == whole


def _seen(pendings):
    return [
        (each.token, each.cents, each.items, each.provisional, each.blocked, each.note, each.line.title)
        for each in pendings
    ]
