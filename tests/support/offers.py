"""Pages read only what is not settled, and only its figures. They must offer just what the whole book does."""

from datetime import date

from portal.billing.statements import operations as ledger
from portal.billing.statements import unsettled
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
    return whole


def _seen(pendings):
    return [
        (each.token, each.cents, each.items, each.provisional, each.blocked, each.note, each.line.title)
        for each in pendings
    ]
