"""A decision on a claim of force majeure: what it waives, what that is worth, and its letter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from django.utils import timezone

from ftc.charges import ftc_kind
from ftc.charges.models import Charge, Version
from ftc.notices.models import DECIDE, Claim
from ftc.notices.steps import moment
from ftc.rules import whatif
from ftc.rules.waivers import shares
from portal.accounts.models import User
from portal.billing import money
from portal.billing.approvals import amounts, effects
from portal.billing.approvals.models import Request
from portal.billing.approvals.models import State as RequestState
from portal.billing.kinds import KINDS
from portal.billing.statements.models import Cap
from portal.billing.statements.subledger import Subledger
from portal.core import clock, codec, units
from portal.core.facts import Dataset, Waiver
from portal.records import operations as records
from portal.records import queries as stored


@dataclass(frozen=True, slots=True)
class Decision:
    reason: str
    notified_at: datetime  # as dispatch's own log has it
    best_efforts: bool
    intervals: Sequence[int] = ()  # the first minute of each that is waived. With none, the claim is denied
    share: Decimal = Decimal(1)


def version(claim: Claim) -> Version:
    """Return the current version of the charge that now holds the claim's order."""
    charge = Charge.objects.get(pk=claim.charge_id)
    charge = Charge.objects.filter(resource=charge.resource_id, orders__order__name=claim.order_name).first() or charge
    assert charge.current
    return charge.current


def window_at(charge_version: Version, order_name: str) -> datetime | None:
    assessment = charge_version.assessment()
    windows = {order.order_id: opens for order, opens in zip(assessment.orders, assessment.windows, strict=True)}
    return clock.instant(windows[order_name]) if order_name in windows else None


def described(claim: Claim) -> str:
    """Describe the grant that waits for a second approver."""
    proposal = claim.proposal
    assert proposal
    return f"{proposal['by_name']} proposes: {terms(claim, proposed(proposal))}"


def proposed(proposal: codec.Json) -> Decision:
    notified_at, share = datetime.fromisoformat(proposal["notified_at"]), Decimal(proposal["share"])
    return Decision(proposal["reason"], notified_at, proposal["best_efforts"], proposal["intervals"], share)


def worth(claim: Claim, decision: Decision, now: datetime | None = None) -> Decimal:
    """Return the dollars that the decision would take off what is owed, after earlier waivers and decisions."""
    at, customer_id = now or timezone.now(), version(claim).charge.resource.customer_id
    return money.amount(effects.rehearse(lambda: _store(None, claim, decision, at), at, [customer_id]).lowered)


def grant(user: User, claim: Claim, decision: Decision, now: datetime) -> str:
    """Store a grant's waivers and work the charge out again. Return its letter, with the sum that it took off."""
    customer_id = version(claim).charge.resource.customer_id
    cents = effects.measure(lambda: _store(user, claim, decision, now), now, [customer_id]).lowered
    return f"{_letter(claim, decision, money.amount(cents))} {_with_other_changes(claim, cents, now)}".strip()


def _store(user: User | None, claim: Claim, decision: Decision, now: datetime) -> None:
    resource, granted = version(claim).charge.resource, waivers(claim, decision)
    records.lock_tenures({resource.name})
    # A waiver replaces one with the same span, and a grant must never take back a larger one.
    larger = [
        each
        for each in granted
        if not any(
            (earlier.start, earlier.stop) == (each.start, each.stop) and earlier.share >= each.share
            for earlier in stored.waivers(resource, each.start, each.stop)
        )
    ]
    records.store(Dataset(waivers=larger), str(claim), now, by=user, why=decision.reason)


def _book(charge: Charge, now: datetime) -> Subledger:
    return Subledger(charge.resource.customer_id, KINDS[ftc_kind.KEY], now, str(charge.resource_id))


def is_cut_back(claim: Claim) -> bool:
    """Return whether a granted claim now has less waived than was granted, as when its waiver has been voided."""
    current, link = version(claim), claim.get_absolute_url()
    standing = stored.waivers(current.charge.resource, current.start_at, current.stop_at)
    if not (done := Request.objects.filter(action=DECIDE, link=link, state=RequestState.DONE).first()):
        return not any(each.share for each in standing)  # an earlier release did not keep a grant's intervals
    decision, judged = proposed(done.details), current.assessment().minutes
    minutes = judged.minute[judged.judged]
    return bool((shares(standing, minutes) < shares(waivers(claim, decision), minutes)).any())


def owed(charge: Charge, now: datetime) -> Decimal:
    """Return what the charge comes to, after waivers and decisions."""
    key = amounts.Key(charge.resource.customer_id, ftc_kind.KEY, charge.pk)
    found = amounts.read(amounts.Scope([key.customer_id], key.kind, str(charge.resource_id)), now).get(key)
    return money.amount(found.cents if found else 0)  # a charge that no longer stands comes to nothing


def caps(charge: Charge, now: datetime) -> dict[datetime | None, Cap]:
    """Return the decision that holds each interval below its computed charge, by the interval's start."""
    book, account = _book(charge, now), str(charge.resource_id)
    found = ((part, book.caps.get((account, part.key))) for part in book.parts(charge.pk).values())
    return {part.start_at: cap for part, cap in found if cap and cap.cents < part.cents}


def waivers(claim: Claim, decision: Decision) -> list[Waiver]:
    spans = clock.union((start, start + clock.INTERVAL) for start in decision.intervals)
    name, reason = claim.charge.resource.name, f"{claim}, granted under section A.4"
    return [Waiver(name, clock.instant(start), clock.instant(stop), reason, decision.share) for start, stop in spans]


def terms(claim: Claim, decision: Decision) -> str:
    """Write a decision's reason, its findings and what it waives, with no dollars."""
    timely = decision.notified_at <= claim.deadline_at
    redated = decision.notified_at != claim.notified_at
    lines = [
        decision.reason,
        f"The notice reached dispatch at {moment(decision.notified_at)}"
        + (f", not at {moment(claim.notified_at)} as the claim had it" if redated else "")
        + f", and was {'timely' if timely else 'late'}. "
        + f"The customer {'used' if decision.best_efforts else 'did not use'} best efforts to comply.",
    ]
    if spans := "; ".join(f"{clock.wall(each.start)} to {clock.wall(each.stop)}" for each in waivers(claim, decision)):
        lines.append(f"{units.percent(decision.share)} is waived for {spans}.")
    return "\n\n".join(lines)


def _letter(claim: Claim, decision: Decision, dollars: Decimal) -> str:
    current = version(claim)
    alone = whatif.reassess(current.assessment(), replace(current.assessed_from(), waivers=waivers(claim, decision)))
    text = f"{terms(claim, decision).removesuffix('.')}: {units.dollars(dollars)}."
    if dollars < alone.waived:
        text += " That leaves out what earlier waivers and decisions had already taken off those intervals."
    return text


def _with_other_changes(claim: Claim, cents: int, now: datetime) -> str:
    """State an issued charge's credit or debit, if changes that are not yet issued make it differ from the grant."""
    charge = version(claim).charge
    book = _book(charge, now)
    due = sum(each.cents for each in book.corrections if charge.pk in each.items)
    if charge.pk not in book.last or due == -cents:
        return ""
    outcome = f"a {'credit' if due < 0 else 'debit'} of {money.text(abs(due))}" if due else "no credit or debit"
    return f"With the other changes to this charge since it was issued, {outcome} follows."
