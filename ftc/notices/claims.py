"""Force majeure: the notice, the documents and the decision. A refusal is a ValidationError."""

import uuid
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from ftc.charges.models import Charge
from ftc.notices import grants, rules
from ftc.notices.grants import Decision as Decision
from ftc.notices.grants import described as described
from ftc.notices.grants import version as version
from ftc.notices.grants import window_at as window_at
from ftc.notices.grants import worth as worth
from ftc.notices.models import OPEN, Claim, State
from ftc.notices.steps import Files, day, lock, log, moment, require, tell
from portal.accounts.models import User
from portal.audit import trail
from portal.core import clock, codec, units
from portal.core.facts import Dataset
from portal.records import operations as records
from portal.records import queries as stored
from portal.signin import approvers

_ENDED = "This claim is no longer open."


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
    assert opens_at
    require(event_at <= now, f"The event, at {moment(event_at)}, is in the future.")
    _check_notice(notified_at, event_at, opens_at, now)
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
    _check_notice(decision.notified_at, claim.event_at, claim.window_at, now)
    amount = worth(claim, decision)
    # With what is waived already, so that one large grant cannot pass as several small ones.
    if not amount or not approvers.needed(amount + grants.waived(claim, [])):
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
    decision = grants.proposed(claim.proposal)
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


def _check_notice(notified_at: datetime, event_at: datetime, opens_at: datetime, now: datetime) -> None:
    notice = f"The notice, at {moment(notified_at)},"
    require(notified_at <= now, f"{notice} is in the future.")
    require(notified_at >= event_at, f"{notice} is before the event began, at {moment(event_at)}.")
    require(
        notified_at >= opens_at - rules.EARLIEST_NOTICE,
        f"{notice} is more than {rules.EARLIEST_NOTICE.days} days before the order's FTC Window opened, at "
        f"{moment(opens_at)}. Give the time at which dispatch was told that this order could not be met.",
    )


def _carry_out(user: User, claim: Claim, decision: Decision, now: datetime, approval: str = "") -> None:
    claim.window_at = window_at(version(claim), claim.order_name) or claim.window_at
    letter = f"{grants.letter(claim, decision)}\n\n{approval}".strip()
    claim.notified_at, claim.best_efforts = decision.notified_at, decision.best_efforts
    if not (waivers := grants.waivers(claim, decision)):
        _move(claim, user, State.DENIED, "Claim denied", letter, now)
        return
    # A waiver replaces one with the same span, and a grant must never take back a larger one.
    (resource,) = records.lock_resources({claim.charge.resource.name}).values()
    earlier = {(w.start, w.stop): w.share for w in stored.waivers(resource, waivers[0].start, waivers[-1].stop)}
    fresh = [each for each in waivers if each.share > earlier.get((each.start, each.stop), 0)]
    records.store(Dataset(waivers=fresh), str(claim), now, by=user, why=decision.reason)
    _move(claim, user, State.GRANTED, "Claim granted", letter, now)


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
