"""Force majeure: the notice, the documents and the decision. A refusal is a ValidationError."""

import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from ftc.charges.models import Charge, Version
from ftc.notices import rules
from ftc.notices.models import OPEN, Claim, State
from ftc.notices.steps import Files, day, lock, log, require, tell
from ftc.rules import whatif
from portal.accounts.models import User
from portal.audit import trail
from portal.core import clock, codec, units
from portal.core.facts import Dataset, Waiver
from portal.records import operations as records
from portal.records import queries as stored
from portal.signin import approvers

_ENDED = "This claim is no longer open."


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


@transaction.atomic
def notify(
    user: User,
    charge: Charge,
    order_name: str,
    event_at: datetime,
    notified_at: datetime,
    text: str,
    now: datetime,
    documents: Files = (),
) -> Claim:
    lock(charge)
    require(not charge.merged_into_id, "This charge no longer stands.")
    assert charge.current
    opens_at = window_at(charge.current, order_name)
    require(opens_at, "That order is no longer part of this charge.")
    require(max(event_at, notified_at) <= now, "The event and the notice cannot be in the future.")
    require(event_at < charge.current.stop_at or charge.current.is_open, "The event came after this episode had ended.")
    mine = Claim.objects.filter(charge=charge, customer=charge.resource.customer)
    require(not mine.filter(state__in=OPEN).exists(), "This charge has an open claim already.")
    facts = {"order_name": order_name, "window_at": opens_at, "event_at": event_at, "notified_at": notified_at}
    claim = Claim.objects.create(customer=charge.resource.customer, charge=charge, created_at=now, **facts)
    log(claim, user, "force_majeure.claimed", "Claim recorded", text, now, documents=documents, after=facts)
    return claim


@transaction.atomic
def request_documents(user: User, claim: Claim, text: str, now: datetime) -> None:
    lock(claim)
    require(claim.is_open, _ENDED)
    require(claim.state != State.DOCUMENTS_REQUESTED, "Documents have been asked for already.")
    claim.due_date = rules.due_date(clock.pacific_date(now))
    _move(claim, user, State.DOCUMENTS_REQUESTED, f"Documents requested, due by {day(claim.due_date)}", text, now)


@transaction.atomic
def send_documents(user: User, claim: Claim, text: str, documents: Files, now: datetime) -> None:
    """Late documents are taken, and marked, because staff may still weigh them."""
    lock(claim)
    require(claim.is_open, _ENDED)
    if claim.state != State.DOCUMENTS_REQUESTED:
        log(claim, user, "force_majeure.added_to", "More was added", text, now, documents=documents)
        return
    assert claim.due_date
    late = (clock.pacific_date(now) - claim.due_date).days
    title = f"Documents sent {late} day{'s' * (late > 1)} late" if late > 0 else "Documents sent in time"
    _move(claim, user, State.DOCUMENTS_SENT, title, text, now, documents)


@transaction.atomic
def withdraw(user: User, claim: Claim, text: str, now: datetime) -> None:
    lock(claim)
    require(claim.is_open, _ENDED)
    _move(claim, user, State.WITHDRAWN, "Claim withdrawn", text, now)


@transaction.atomic
def decide(user: User, claim: Claim, decision: Decision, now: datetime) -> None:
    """A grant of more than a dispute's decision may give alone waits for a second approver, as that would."""
    lock(claim)
    require(claim.is_open, _ENDED)
    require(not claim.proposal, "A grant is waiting for a second approver.")
    require(decision.notified_at <= now, "The notice cannot be in the future.")
    amount = worth(claim, decision)
    # With what is waived already, so that one large grant cannot pass as several small ones.
    if not amount or not approvers.needed(amount + _waived(claim, [])):
        _carry_out(user, claim, decision, now)
        return
    claim.proposal = codec.plain(
        asdict(decision) | {"id": uuid.uuid4().hex, "by": user.pk, "by_name": user.username, "amount": amount}
    )
    claim.save()
    _audit(claim, user, "force_majeure.grant_proposed", decision.reason, now)
    text = f"{user} proposes to waive {units.dollars(amount)}."
    tell(None, f"{claim}: a grant needs a second approver", text, claim.get_absolute_url(), now)


@transaction.atomic
def approve(user: User, claim: Claim, proposal_id: str, now: datetime) -> None:
    lock(claim)
    require(claim.proposal and claim.proposal["id"] == proposal_id, "That grant is no longer waiting.")
    assert claim.proposal
    cause = objection(user, claim)
    require(not cause, cause)
    decision = _proposed(claim.proposal)
    require(worth(claim, decision) == Decimal(claim.proposal["amount"]), "The charge has changed. Send the grant back.")
    _carry_out(user, claim, decision, now, f"Proposed by {claim.proposal['by_name']} and approved by {user}.")


def objection(user: User, claim: Claim) -> str:
    """Why that user cannot approve the grant that is waiting, or "" if they can."""
    assert claim.proposal
    return approvers.objection(User.objects.get(pk=claim.proposal["by"]), user)


@transaction.atomic
def send_back(user: User, claim: Claim, text: str, now: datetime) -> None:
    lock(claim)
    require(claim.proposal, "That grant is no longer waiting.")
    _audit(claim, user, "force_majeure.grant_returned", text, now)
    claim.proposal = None
    claim.save()
    tell(None, f"{claim}: the grant was sent back", text, claim.get_absolute_url(), now)


def described(claim: Claim) -> str:
    """The grant that waits for a second approver, as the customer would read it."""
    assert claim.proposal
    return f"{claim.proposal['by_name']} proposes: {_letter(claim, _proposed(claim.proposal))}"


def _proposed(proposal: codec.Json) -> Decision:
    notified_at, share = datetime.fromisoformat(proposal["notified_at"]), Decimal(proposal["share"])
    return Decision(proposal["reason"], notified_at, proposal["best_efforts"], proposal["intervals"], share)


def worth(claim: Claim, decision: Decision) -> Decimal:
    """The dollars that the decision takes off the charge as it now stands."""
    return _waived(claim, _waivers(claim, decision)) - _waived(claim, [])


def _waived(claim: Claim, more: Sequence[Waiver]) -> Decimal:
    """Under the stored waivers, and not the version's, because a worker may not have applied the latest yet."""
    current = version(claim)
    waivers = [*stored.waivers(claim.charge.resource, current.start_at, current.stop_at), *more]
    return whatif.reassess(current.assessment(), replace(current.assessed_from(), waivers=waivers)).waived


def _waivers(claim: Claim, decision: Decision) -> list[Waiver]:
    spans = clock.union((start, start + clock.INTERVAL) for start in decision.intervals)
    name, reason = claim.charge.resource.name, f"{claim}, granted under section A.4"
    return [Waiver(name, clock.instant(start), clock.instant(stop), reason, decision.share) for start, stop in spans]


def _letter(claim: Claim, decision: Decision) -> str:
    timely = decision.notified_at <= claim.deadline_at
    lines = [
        decision.reason,
        f"The notice reached dispatch at {_time(decision.notified_at)}"
        + f", not at {_time(claim.notified_at)} as the claim had it" * (decision.notified_at != claim.notified_at)
        + f", and was {'timely' if timely else 'late'}. "
        + f"The customer {'used' if decision.best_efforts else 'did not use'} best efforts to comply.",
    ]
    if spans := "; ".join(f"{clock.wall(each.start)} to {clock.wall(each.stop)}" for each in _waivers(claim, decision)):
        lines.append(f"{units.percent(decision.share)} is waived for {spans}: {units.dollars(worth(claim, decision))}.")
    return "\n\n".join(lines)


def _carry_out(user: User, claim: Claim, decision: Decision, now: datetime, approval: str = "") -> None:
    claim.window_at = window_at(version(claim), claim.order_name) or claim.window_at
    letter = f"{_letter(claim, decision)}\n\n{approval}".strip()
    claim.notified_at, claim.best_efforts = decision.notified_at, decision.best_efforts
    if not (waivers := _waivers(claim, decision)):
        _move(claim, user, State.DENIED, "Claim denied", letter, now)
        return
    # A waiver replaces one with the same span, and a grant must never take back a larger one.
    (resource,) = records.lock_resources({claim.charge.resource.name}).values()
    earlier = {(w.start, w.stop): w.share for w in stored.waivers(resource, waivers[0].start, waivers[-1].stop)}
    fresh = [each for each in waivers if each.share > earlier.get((each.start, each.stop), 0)]
    records.store(Dataset(waivers=fresh), str(claim), now, by=user, why=decision.reason)
    _move(claim, user, State.GRANTED, "Claim granted", letter, now)


def _time(at: datetime) -> str:
    return clock.wall(at, "%Y-%m-%d %H:%M:%S %Z")


def _move(claim: Claim, user: User, state: State, title: str, text: str, now: datetime, documents: Files = ()) -> None:
    before, claim.state = {"state": claim.state}, state
    if not claim.is_open:
        claim.proposal = None
    claim.save()
    log(
        claim,
        user,
        f"force_majeure.{state}",
        title,
        text,
        now,
        documents=documents,
        before=before,
        after={"state": state},
    )


def _audit(claim: Claim, user: User, action: str, why: str, now: datetime) -> None:
    """For a step that is not in the thread, which the customer reads."""
    link = claim.get_absolute_url()
    trail.record(user, action, str(claim), now, why=why, after=claim.proposal, customer_id=claim.customer_id, link=link)
