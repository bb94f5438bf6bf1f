"""What a customer is told of a reliability penalty or an alternative measure."""

from datetime import date

from ftc.notices.models import Cost, Penalty
from ftc.notices.steps import day
from ftc.supporting.retention import anniversary
from portal.billing import money
from portal.core import units

_DISPUTE = "Once it is on a statement you can dispute it, and escalate under section 12 of BPA's tariff (OATT)."


def notice(cost: Cost, notice_date: date) -> str:
    if penalty := cost.penalty:
        lines = [
            f"On {day(penalty.reported_date)}, BPA self-reported a violation of {penalty.standard}. It intends to "
            f"assign all or part of any monetary penalty to {cost.customer} (section D.1.a), on these facts:",
            cost.basis,
            allegation(penalty) if penalty.alleged_date else "",
            assignment(cost, penalty) if cost.cents is not None else "",
        ]
    else:
        lines = [
            f"On {day(cost.start_date)}, BPA incurred {dollars(cost.cents)} for alternative measures to keep the "
            f"system reliable. It assesses that to {cost.customer} (section D.2), on these facts:",
            cost.basis,
            f"The supporting data is available through {day(anniversary(notice_date))}. {_DISPUTE}",
        ]
    return "\n\n".join(filter(None, lines))


def allegation(penalty: Penalty) -> str:
    assert penalty.alleged_date
    return (
        f"A Notice of Alleged Violation of {penalty.standard} was issued on {day(penalty.alleged_date)}. It proposes a "
        f"penalty of {dollars(penalty.proposed_cents)}. BPA will not oppose your intervening (section D.1.c)."
    )


def assignment(cost: Cost, penalty: Penalty) -> str:
    assert penalty.findings_date
    assert cost.share is not None
    return (
        f"On {day(penalty.findings_date)}, {penalty.authority} set the penalty at {dollars(penalty.cents)}. "
        f"{'The findings put' if penalty.shares_in_findings else 'BPA puts'} the share of {cost.customer} at "
        f"{units.percent(cost.share)}, which is {dollars(cost.cents)} (section D.1.f)."
        + (f" {_DISPUTE}" if cost.cents else "")
    )


def withdrawal(cost: Cost) -> str:
    if cost.was_issued:
        return "BPA has withdrawn this cost. Whatever stands billed for it will be credited."
    return "BPA has withdrawn this cost. It was never billed, nothing is owed, and it no longer appears in the portal."


def dollars(cents: int | None) -> str:
    return money.text(cents or 0)
