"""Reliability penalties and alternative measures, from the record to the notice. A refusal is a ValidationError."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.forms import model_to_dict

from ftc.charges.models import Charge
from ftc.notices import rules, wording
from ftc.notices.models import Cost, Penalty
from ftc.notices.steps import Files, day, lock, log, require
from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.core import clock, units

_WITHDRAWN = "It has been withdrawn."


@dataclass(frozen=True, slots=True)
class Findings:
    date: date
    authority: str
    text: str
    cents: int
    millionths: Mapping[int, int]  # for each of the penalty's costs, by id
    shares_in_findings: bool = False


@transaction.atomic
def self_report(user: User, standard: str, reported_date: date, now: datetime) -> Penalty:
    _check_date(reported_date, now)
    penalty = Penalty.objects.create(standard=standard, reported_date=reported_date, created_at=now)
    _audit(penalty, user, "penalty.self_reported", {}, now)
    return penalty


@transaction.atomic
def add_customer(
    user: User, penalty: Penalty, customer: Customer, basis: str, now: datetime, charge: Charge | None = None
) -> Cost:
    lock(penalty)
    require(
        not penalty.costs.filter(customer=customer, withdrawn=False).exists(),
        "That customer is part of this penalty already.",
    )
    return _record(
        user,
        Cost(customer=customer, penalty=penalty, charge=charge, basis=basis, start_date=penalty.reported_date),
        now,
    )


@transaction.atomic
def record_measure(
    user: User,
    customer: Customer,
    incurred_date: date,
    cents: int,
    basis: str,
    now: datetime,
    charge: Charge | None = None,
    documents: Files = (),
) -> Cost:
    _check_date(incurred_date, now)
    cost = Cost(customer=customer, charge=charge, basis=basis, start_date=incurred_date, cents=cents)
    return _record(user, cost, now, documents)


def _record(user: User, cost: Cost, now: datetime, documents: Files = ()) -> Cost:
    require(not cost.charge or cost.charge.resource.customer == cost.customer, "That charge is another customer's.")
    if cost.charge:
        failed = clock.pacific_date(cost.charge.start_at)
        require(
            cost.start_date >= failed,
            f"The {'self-report' if cost.penalty else 'cost'}, on {day(cost.start_date)}, is before the failure to "
            f"comply in charge {cost.charge_id}, on {day(failed)}.",
        )
    cost.created_at = now
    cost.save()
    after = model_to_dict(cost, ["penalty", "charge", "basis", "start_date", "cents"])
    log(cost, user, "cost.recorded", "Recorded", "", now, documents=documents, after=after)
    return cost


@transaction.atomic
def give_notice(user: User, cost: Cost, notice_date: date, now: datetime) -> None:
    """Give notice, after which the customer sees the cost. An earlier date records a notice sent by other means."""
    lock(cost)
    require(not cost.notice_date, "The notice has been given already.")
    require(not cost.withdrawn, _WITHDRAWN)
    _check_date(notice_date, now, cost.start_date, "the self-report" if cost.penalty else "the cost")
    cost.notice_date = notice_date
    cost.save()
    title = f"Notice, given {day(notice_date)}"
    log(cost, user, "cost.noticed", title, wording.notice(cost, notice_date), now, after={"notice_date": notice_date})


@transaction.atomic
def allege(user: User, penalty: Penalty, alleged_date: date, proposed_cents: int, why: str, now: datetime) -> None:
    lock(penalty)
    require(why or not penalty.alleged_date, "It has been recorded already. To correct it, give a reason.")
    _check_date(alleged_date, now, penalty.reported_date, "the self-report")
    require(alleged_date <= (penalty.findings_date or alleged_date), "That is after the findings.")
    before = model_to_dict(penalty)
    penalty.alleged_date, penalty.proposed_cents = alleged_date, proposed_cents
    require(model_to_dict(penalty) != before, "That changes nothing.")
    penalty.save()
    _audit(penalty, user, "penalty.alleged", before, now, why)
    # A customer that has had no notice yet will read of it in that.
    for cost in penalty.costs.filter(withdrawn=False).exclude(notice_date=None):
        log(cost, user, "cost.alleged", "Notice of Alleged Violation", wording.allegation(penalty), now)


@transaction.atomic
def find(user: User, penalty: Penalty, findings: Findings, why: str, now: datetime) -> None:
    """Record the findings and each share, or correct them. A share that was issued then gets a credit or a debit."""
    lock(penalty)
    costs = list(penalty.costs.filter(withdrawn=False).order_by("pk"))
    require(
        why or not penalty.findings_date, "The findings have been recorded already. To correct them, give a reason."
    )
    require(
        {cost.pk for cost in costs} == set(findings.millionths), "The customers have changed. Give each one's share."
    )
    total = Decimal(sum(findings.millionths.values())) / rules.WHOLE
    require(total <= 1, f"The shares add up to {units.percent(total)}, and can be at most 100%.")
    earlier = "the Notice of Alleged Violation" if penalty.alleged_date else "the self-report"
    _check_date(findings.date, now, penalty.alleged_date or penalty.reported_date, earlier)
    before, told = (
        model_to_dict(penalty),
        {cost.pk: wording.assignment(cost, penalty) for cost in costs if cost.cents is not None},
    )
    penalty.findings_date, penalty.authority, penalty.findings = findings.date, findings.authority, findings.text
    penalty.cents, penalty.shares_in_findings = findings.cents, findings.shares_in_findings
    penalty.save()
    _audit(penalty, user, "penalty.found", before, now, why)
    parts = [findings.millionths[cost.pk] for cost in costs]
    for cost, millionths, cents in zip(costs, parts, rules.shares(findings.cents, parts), strict=True):
        was = {"millionths": cost.millionths, "cents": cost.cents}
        cost.millionths, cost.cents = millionths, cents
        if (text := wording.assignment(cost, penalty)) != told.get(cost.pk):
            title = "Share corrected" if cost.pk in told else "Findings and share"
            cost.revision += 1
            cost.save()
            _log_change(cost, user, "cost.assigned", title, text, was, {"millionths": millionths, "cents": cents}, now)


@transaction.atomic
def correct(user: User, cost: Cost, cents: int | None, basis: str, why: str, now: datetime) -> None:
    """Change the facts, and a measure's amount. A share's amount follows from the findings alone."""
    lock(cost)
    require(not cost.withdrawn, _WITHDRAWN)
    before = {"cents": cost.cents, "basis": cost.basis}
    after = {"cents": cost.cents if cost.penalty_id else cents, "basis": basis}
    require(after != before, "That changes nothing.")
    lines = [why]
    if not cost.penalty_id and cents != cost.cents:
        lines.append(f"The cost was {wording.dollars(cost.cents)}, and is now {wording.dollars(cents)}.")
        cost.cents, cost.revision = cents, cost.revision + 1
    if basis != cost.basis:
        lines.append(f"The facts now read: {basis}")
    cost.basis = basis
    cost.save()
    _log_change(cost, user, "cost.corrected", "Corrected", "\n\n".join(lines), before, after, now)


@transaction.atomic
def withdraw(user: User, cost: Cost, why: str, now: datetime) -> None:
    """Drop a cost. Staff keep it on record. A customer that had notice is told, and what was issued gets a credit."""
    lock(cost)
    require(not cost.withdrawn, "It has been withdrawn already.")
    require(cost.notice_date or not cost.millionths, "It has a share of the penalty. Correct the findings first.")
    cost.withdrawn = True
    cost.save()
    title, text = "Withdrawn before any notice", why
    if cost.notice_date:
        title, text = "Withdrawn", f"{why}\n\n{wording.withdrawal(cost)}"
    log(cost, user, "cost.withdrawn", title, text, now, after={"withdrawn": True})


@transaction.atomic
def add_documents(user: User, cost: Cost, text: str, documents: Files, now: datetime) -> None:
    lock(cost)
    require(not cost.withdrawn, _WITHDRAWN)
    require(documents, "Choose a file.")
    log(cost, user, "cost.added_to", "Supporting data added", text, now, documents=documents)


def _log_change(
    cost: Cost,
    user: User,
    action: str,
    title: str,
    text: str,
    before: Mapping[str, object],
    after: Mapping[str, object],
    now: datetime,
) -> None:
    if cost.notice_date:
        log(cost, user, action, title, text, now, before=before, after=after)
    else:  # a draft's history is for staff, and the thread will be the customer's to read
        place: dict[str, Any] = {"customer_id": cost.customer_id, "link": cost.get_absolute_url()}
        trail.record(user, action, str(cost), now, why=text, before=before, after=after, **place)


def _check_date(when: date, now: datetime, earliest: date | None = None, of: str = "") -> None:
    require(when <= clock.pacific_date(now), f"{day(when)} is in the future.")
    if earliest:
        require(when >= earliest, f"{day(when)} is before {of}, on {day(earliest)}.")


def _audit(
    penalty: Penalty, user: User, action: str, before: Mapping[str, object], now: datetime, why: str = ""
) -> None:
    after = {name: value for name, value in model_to_dict(penalty).items() if value != before.get(name)}
    was = {name: before[name] for name in after if name in before}
    trail.record(user, action, str(penalty), now, why=why, before=was, after=after, link=penalty.get_absolute_url())
