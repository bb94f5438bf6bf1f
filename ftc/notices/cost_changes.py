"""The steps of a cost that can move money, as changes for the approval rule.

Each action returns the cost as it found it, so a request is out of date if someone alters the cost while it waits.
"""

from dataclasses import asdict
from datetime import date, datetime
from decimal import Decimal

from django.forms import model_to_dict

from ftc.notices import costs, rules
from ftc.notices.models import Cost, Penalty
from ftc.notices.steps import day, lock
from ftc.notices.wording import dollars
from portal.accounts.models import User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Action, Change, Details
from portal.core import clock, codec, units

_NOTICE, _CORRECT, _WITHDRAW, _FIND = "cost.notice", "cost.correct", "cost.withdraw", "penalty.find"


def notice(cost: Cost, given_on: date | None) -> Change:
    """Describe a notice. `given_on` dates one that went by other means; any other is dated when the portal sends it."""
    when = f"It went by other means on {day(given_on)}." if given_on else "It is dated the day that it goes out."
    why = f"{cost.basis}\n\nThe notice is due by {day(cost.due_date)}. {when}"
    return _change(_NOTICE, cost, f"Give {cost.customer} notice of {cost}", why, {"given_on": given_on})


def _give_notice(author: User, details: Details, now: datetime) -> Details:
    cost, found = _locked(details)
    when = date.fromisoformat(details["given_on"]) if details["given_on"] else clock.pacific_date(now)
    costs.give_notice(author, cost, when, now)
    return found


def correction(cost: Cost, cents: int | None, basis: str, why: str) -> Change:
    amount = "" if cents in (None, cost.cents) else f", from {dollars(cost.cents)} to {dollars(cents)}"
    reason = why if basis == cost.basis else f"{why}\n\nThe facts will read: {basis}"
    details = {"cents": cents, "basis": basis, "why": why}
    return _change(_CORRECT, cost, f"Correct {cost} for {cost.customer}{amount}", reason, details)


def _correct(author: User, details: Details, now: datetime) -> Details:
    cost, found = _locked(details)
    costs.correct(author, cost, details["cents"], details["basis"], details["why"], now)
    return found


def withdrawal(cost: Cost, why: str) -> Change:
    return _change(_WITHDRAW, cost, f"Withdraw {cost} for {cost.customer}", why, {"why": why})


def _withdraw(author: User, details: Details, now: datetime) -> Details:
    cost, found = _locked(details)
    costs.withdraw(author, cost, details["why"], now)
    for action in (_NOTICE, _CORRECT):
        approvals.lapse(action, cost.get_absolute_url(), "The cost has been withdrawn.", now)
    return found


def findings(penalty: Penalty, given: costs.Findings, why: str) -> Change:
    parts = list(penalty.costs.filter(pk__in=given.millionths).select_related("customer").order_by("pk"))
    shares = "; ".join(
        f"{cost.customer}, {units.percent(Decimal(given.millionths[cost.pk]) / rules.WHOLE)}" for cost in parts
    )
    verb = "Correct" if penalty.findings_date else "Record"
    details = asdict(given) | {"millionths": sorted(given.millionths.items()), "penalty": penalty.pk, "why": why}
    return Change(
        _FIND,
        codec.plain(details),
        summary=f"{verb} the findings on {penalty.standard}: a penalty of {dollars(given.cents)}",
        why="\n\n".join(
            filter(None, [why, f"{given.authority}, {day(given.date)}: {given.text}", f"Shares: {shares}."])
        ),
        link=penalty.get_absolute_url(),
        customers=[cost.customer_id for cost in parts],
    )


def _find(author: User, details: Details, now: datetime) -> Details:
    lock()
    penalty = Penalty.objects.get(pk=details["penalty"])
    found = model_to_dict(penalty, ["findings_date", "authority", "findings", "cents", "shares_in_findings"])
    found["shares"] = list(penalty.costs.order_by("pk").values_list("pk", "millionths"))
    given = costs.Findings(
        date=date.fromisoformat(details["date"]),
        authority=details["authority"],
        text=details["text"],
        cents=details["cents"],
        millionths=dict(details["millionths"]),
        shares_in_findings=details["shares_in_findings"],
    )
    costs.find(author, penalty, given, details["why"], now)
    return found


def _change(action: str, cost: Cost, summary: str, why: str, details: Details) -> Change:
    details = codec.plain(details | {"cost": cost.pk})
    return Change(action, details, summary, why, cost.get_absolute_url(), [cost.customer_id])


def _locked(details: Details) -> tuple[Cost, Details]:
    """Return the cost, and the figures and facts that a step on it rests on."""
    lock()
    cost = Cost.objects.get(pk=details["cost"])
    return cost, model_to_dict(cost, ["cents", "millionths", "basis"])


ACTIONS = (
    Action(_NOTICE, _give_notice),
    Action(_CORRECT, _correct),
    Action(_WITHDRAW, _withdraw),
    Action(_FIND, _find),
)
