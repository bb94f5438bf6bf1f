"""A decision on a claim of force majeure: what it waives, what that is worth, and its letter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from ftc.charges.models import Charge, Version
from ftc.notices.models import Claim
from ftc.notices.steps import moment
from ftc.rules import whatif
from portal.core import clock, codec, units
from portal.core.facts import Waiver
from portal.records import queries as stored


@dataclass(frozen=True, slots=True)
class Decision:
    reason: str
    notified_at: datetime  # as dispatch's own log has it
    best_efforts: bool
    intervals: Sequence[int] = ()  # the first minute of each that is waived. With none, the claim is denied
    share: Decimal = Decimal(1)


def version(claim: Claim) -> Version:
    """The current version of the charge that now holds the claim's order."""
    charge = Charge.objects.get(pk=claim.charge_id)
    charge = Charge.objects.filter(resource=charge.resource_id, orders__order__name=claim.order_name).first() or charge
    assert charge.current
    return charge.current


def window_at(charge_version: Version, order_name: str) -> datetime | None:
    assessment = charge_version.assessment()
    windows = {order.order_id: opens for order, opens in zip(assessment.orders, assessment.windows, strict=True)}
    return clock.instant(windows[order_name]) if order_name in windows else None


def described(claim: Claim) -> str:
    """The grant that waits for a second approver, as the customer would read it."""
    assert claim.proposal
    return f"{claim.proposal['by_name']} proposes: {letter(claim, proposed(claim.proposal))}"


def proposed(proposal: codec.Json) -> Decision:
    notified_at, share = datetime.fromisoformat(proposal["notified_at"]), Decimal(proposal["share"])
    return Decision(proposal["reason"], notified_at, proposal["best_efforts"], proposal["intervals"], share)


def worth(claim: Claim, decision: Decision) -> Decimal:
    """The dollars that the decision takes off the charge as it now stands."""
    return waived(claim, waivers(claim, decision)) - waived(claim, [])


def waived(claim: Claim, more: Sequence[Waiver]) -> Decimal:
    """Under the stored waivers, and not the version's, because a worker may not have applied the latest yet."""
    current = version(claim)
    every = [*stored.waivers(claim.charge.resource, current.start_at, current.stop_at), *more]
    return whatif.reassess(current.assessment(), replace(current.assessed_from(), waivers=every)).waived


def waivers(claim: Claim, decision: Decision) -> list[Waiver]:
    spans = clock.union((start, start + clock.INTERVAL) for start in decision.intervals)
    name, reason = claim.charge.resource.name, f"{claim}, granted under section A.4"
    return [Waiver(name, clock.instant(start), clock.instant(stop), reason, decision.share) for start, stop in spans]


def letter(claim: Claim, decision: Decision) -> str:
    timely = decision.notified_at <= claim.deadline_at
    lines = [
        decision.reason,
        f"The notice reached dispatch at {moment(decision.notified_at)}"
        + f", not at {moment(claim.notified_at)} as the claim had it" * (decision.notified_at != claim.notified_at)
        + f", and was {'timely' if timely else 'late'}. "
        + f"The customer {'used' if decision.best_efforts else 'did not use'} best efforts to comply.",
    ]
    if spans := "; ".join(f"{clock.wall(each.start)} to {clock.wall(each.stop)}" for each in waivers(claim, decision)):
        lines.append(f"{units.percent(decision.share)} is waived for {spans}: {units.dollars(worth(claim, decision))}.")
    return "\n\n".join(lines)
