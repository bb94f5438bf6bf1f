"""Force majeure: the notice, the documents and the decision. A refusal is a ValidationError."""

from collections.abc import Sequence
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
from ftc.notices.models import DECIDE, OPEN, Claim, State
from ftc.notices.steps import Files, day, lock, log, moment, require
from portal.accounts.models import User
from portal.billing.approvals import actions, effects
from portal.billing.approvals import operations as approvals
from portal.billing.approvals import queries as requests
from portal.core import clock, codec, units
from portal.notes.models import Note
from portal.notes.operations import attach

_ENDED = "This claim is no longer open."
_NOT_WAITING = "That grant is no longer waiting."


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
    notes: Sequence[Note] = (),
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
    text = _with_notes(claim, user, text, notes, now)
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
def send_documents(
    user: User, claim: Claim, text: str, documents: Files, now: datetime, notes: Sequence[Note] = ()
) -> None:
    """Add the customer's documents. Late ones are taken and marked, because staff may still weigh them."""
    lock(claim)
    require(claim.is_open, _ENDED)
    text = _with_notes(claim, user, text, notes, now)
    if claim.state != State.DOCUMENTS_REQUESTED:
        log(claim, user, "force_majeure.added_to", "More was added", text, now, documents=documents)
        return
    assert claim.due_date
    late = (clock.pacific_date(now) - claim.due_date).days
    title = f"Documents sent {units.counted(late, 'day')} late" if late > 0 else "Documents sent in time"
    _move(claim, user, State.DOCUMENTS_SENT, title, text, now, documents)


@transaction.atomic
def withdraw(user: User, claim: Claim, text: str, now: datetime) -> None:
    lock(claim)
    require(claim.is_open, _ENDED)
    _move(claim, user, State.WITHDRAWN, "Claim withdrawn", text, now)
    approvals.lapse(DECIDE, claim.get_absolute_url(), "The customer has withdrawn the claim.", now)


def change(claim: Claim, decision: Decision) -> actions.Change:
    """Describe a decision for the approval rule, which then calls `perform`."""
    resource, count = version(claim).charge.resource, len(decision.intervals)
    summary = f"Deny {claim}, for {resource.name}"
    if count:
        share = units.percent(decision.share)
        summary = f"Grant {claim}, for {resource.name}: waive {share} of {units.counted(count, 'interval')}"
    details = codec.plain(asdict(decision) | {"claim": claim.pk})
    terms = grants.terms(claim, decision)
    return actions.Change(DECIDE, details, summary, terms, claim.get_absolute_url(), [resource.customer_id])


def perform(author: User, details: actions.Details, now: datetime) -> int:
    """Carry out a decision. Return the charge's customer, so that a grant is out of date if the charge moves."""
    lock()
    claim, decision = Claim.objects.get(pk=details["claim"]), grants.proposed(details)
    approver, current = actions.approver(details), version(claim)
    require(claim.is_open, _ENDED)
    require(approver or not claim.waiting_grant, "A grant is waiting for a second approver.")
    claim.window_at = window_at(current, claim.order_name) or claim.window_at
    _check_notice(decision.notified_at, claim.event_at, claim.window_at, now)
    state, letter = State.DENIED, grants.terms(claim, decision)
    if decision.intervals:
        require(current.assessment().intervals, "This charge no longer stands, so there is nothing to waive.")
        state, letter = State.GRANTED, grants.grant(approver or author, claim, decision, now)
    if approver:
        letter += f"\n\nProposed by {author} and approved by {approver}."
    claim.notified_at, claim.best_efforts = decision.notified_at, decision.best_efforts
    _move(claim, approver or author, state, f"Claim {state}", letter, now)
    return current.charge.resource.customer_id


def decide(user: User, claim: Claim, decision: Decision, now: datetime) -> None:
    """Decide a claim with no preview. A grant above the threshold is left waiting for a second person."""
    effects.catch_up(now)
    approvals.propose(user, change(claim, decision), now)
    claim.refresh_from_db()


def approve(user: User, claim: Claim, proposal_id: str, now: datetime) -> None:
    """Approve the waiting grant, if it still comes to the sum that was proposed."""
    proposal = claim.proposal
    require(proposal and proposal["id"] == proposal_id, _NOT_WAITING)
    assert proposal
    same = worth(claim, grants.proposed(proposal), now) == Decimal(proposal["amount"])
    require(same, "The charge has changed. Send the grant back.")
    asked = approvals.approve(user, int(proposal_id), None, now)
    require(asked.is_done, asked.note)
    claim.refresh_from_db()


def objection(user: User, claim: Claim) -> str:
    """Say why that user cannot approve the waiting grant, or return "" if they can."""
    asked = claim.waiting_grant
    return requests.objection(asked, user) if asked else _NOT_WAITING


def _with_notes(claim: Claim, user: User, text: str, notes: Sequence[Note], now: datetime) -> str:
    """Return the text with a copy of those notes. The copy is all that staff ever see of them."""
    if not notes:
        return text
    attach(user, notes, str(claim), claim.get_absolute_url(), now)
    return "\n".join([text, "", "The customer's own notes:", *(note.quoted for note in notes)])


def _check_notice(notified_at: datetime, event_at: datetime, opens_at: datetime, now: datetime) -> None:
    notice = f"The notice, at {moment(notified_at)},"
    require(notified_at <= now, f"{notice} is in the future.")
    require(notified_at >= event_at, f"{notice} is before the event began, at {moment(event_at)}.")
    require(
        notified_at >= opens_at - rules.EARLIEST_NOTICE,
        f"{notice} is more than {rules.EARLIEST_NOTICE.days} days before the order's FTC Window opened, at "
        f"{moment(opens_at)}. Give the time at which dispatch was told that this order could not be met.",
    )


def _move(claim: Claim, user: User, state: State, title: str, text: str, now: datetime, documents: Files = ()) -> None:
    before, claim.state = {"state": claim.state}, state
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
