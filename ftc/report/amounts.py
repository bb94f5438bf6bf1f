"""What was billed, claimed and recovered, each under the month that it is for."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ftc.charges import ftc_kind
from ftc.claims import queries as claims
from ftc.invoices import queries as invoices
from ftc.report import periods
from portal.accounts import gate
from portal.accounts.models import User
from portal.billing import money
from portal.billing.disputes.models import Decision, Dispute, State
from portal.billing.statements.models import Cause, Line


class Amount(NamedTuple):
    customer_id: int
    resource: str | None  # None: it is for the whole customer
    month: date
    amount: Decimal


def billed(user: User, months: list[date]) -> list[Amount]:
    """Return the bills that were entered and, where none was, what this portal's statements first billed."""
    entered = [Amount(*each) for each in invoices.billed(user, months[0], months[-1])]
    covered = {each[:3] for each in entered}
    start, stop = periods.span(months)
    lines = gate.visible(user, Line).filter(
        kind=ftc_kind.KEY, cause=Cause.CHARGE, start_at__gte=start, start_at__lt=stop
    )
    issued = (_for(line, line.cents) for line in lines.select_related("statement"))
    return entered + [each for each in issued if covered.isdisjoint([each[:3], (each.customer_id, None, each.month)])]


def claimed_and_recovered(user: User, months: list[date]) -> Iterator[tuple[Amount, Amount]]:
    """Yield each sent claim's amount with what came back, and each dispute's with what its decision took off."""
    for claim in claims.sent(user).filter(month__in=months):
        place = claim.customer_id, claim.plant or None, claim.month
        yield Amount(*place, money.amount(claim.cents or 0)), Amount(*place, money.amount(claim.recovered_cents))
    start, stop = periods.span(months)
    disputes = gate.visible(user, Dispute).exclude(state=State.WITHDRAWN)
    disputes = disputes.filter(line__kind=ftc_kind.KEY, line__start_at__gte=start, line__start_at__lt=stop)
    decisions = gate.visible(user, Decision).filter(event__dispute__in=disputes).order_by("pk")
    latest = dict(decisions.values_list("event__dispute", "parts"))
    for each in disputes.select_related("line__statement"):
        recovered = sum(part["filed"] - part["after"] for part in latest.get(each.pk, ()))
        yield _for(each.line, each.cents), _for(each.line, max(recovered, 0))


def _for(line: Line, cents: int) -> Amount:
    return Amount(line.statement.customer_id, line.resource, periods.month_of(line.start_at), money.amount(cents))
