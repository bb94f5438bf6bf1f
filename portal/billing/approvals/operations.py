"""Asking for a change, and confirming, approving, rejecting or withdrawing it. A refusal is a ValidationError.

A request is locked by name before its action takes any lock, and its row is written last, only if its state is still
the one that was read. So an app that holds a lock of its own may call `propose` and `lapse`, but none of the others.
"""

from collections.abc import Callable
from datetime import datetime

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import OperationalError, connection, transaction

from portal.accounts import gate
from portal.accounts.models import User
from portal.billing.approvals import effects, holds, letters, queries
from portal.billing.approvals.actions import ACTIONS, APPROVER, Change
from portal.billing.approvals.effects import Effect
from portal.billing.approvals.models import HOLD, OPEN, Request, State
from portal.config import database, disk, turns
from portal.jobs import queue
from portal.jobs.models import Job

CARRY_OUT = "approvals.carry_out"
_CHANGED = "The figures have changed since you saw them. Check them again."
_OUTDATED = "What it would replace has changed since it was asked for. Ask for it again, if it is still wanted."


class StaleError(ValidationError):
    """The effect is no longer the one that the person saw, so nothing was changed."""


def preview(author: User, change: Change, now: datetime, done_link: str = "") -> Request:
    """Make a change that moves no money, or is an order. Any other is kept, for its author to see and confirm."""
    if not ACTIONS[change.action].at_once:
        effects.catch_up(now)
    return _preview(author, change, now, done_link)


@turns.long
def _preview(author: User, change: Change, now: datetime, done_link: str) -> Request:
    request = _new(author, change, now, done_link)
    if _try(request, now, lambda effect: not (effect.moved or effect.needs_approval)):
        return _done(request, now)
    if same := _twin(request, State.WAITING, State.WORKING):
        return same
    request.pk = twin.pk if (twin := _twin(request, State.PREVIEWED)) else None
    request.save()
    return request


def propose(author: User, change: Change, now: datetime, seen: str | None = None) -> Request:
    """Make a change whose effect its author has seen or, above the threshold, leave it waiting for a second person.

    Raises StaleError if `seen` is given, and is not the effect's.
    """
    if not ACTIONS[change.action].at_once or connection.in_atomic_block:
        return _propose(author, change, now, seen)
    try:
        with turns.waiting_at_most(settings.POST_WAIT_SECONDS / 2):
            return _propose(author, change, now, seen)
    except (OperationalError, OSError) as error:
        if not (turns.is_busy(error) or disk.is_cause(error)):
            raise
    # An order does not wait for its effect to be known. The workers assess it, and hold whatever it lowers.
    with turns.live(), transaction.atomic():
        ACTIONS[change.action].perform(author, change.details, now)
        return _done(_new(author, change, now), now)


@turns.long
def _propose(author: User, change: Change, now: datetime, seen: str | None) -> Request:
    request = _new(author, change, now)
    if _try(request, now, lambda effect: seen in (None, effect.seen) and not effect.needs_approval):
        return _done(request, now)
    if seen not in (None, request.seen):
        raise StaleError(_CHANGED)
    return _twin(request, State.WAITING, State.WORKING) or _ask(request, now)


def confirm(author: User, pk: int, seen: str, now: datetime) -> Request:
    """As `propose`, for a change that `preview` kept. Confirming it twice does it once."""
    effects.catch_up(now)
    if request := _confirm(author, pk, seen, now):
        return request
    raise StaleError(_CHANGED)


@turns.long
def _confirm(author: User, pk: int, seen: str, now: datetime) -> Request | None:
    """Return None if the figures have changed. The new ones are then saved."""
    request = _locked(pk)
    _require(request.author == author, "Only its author can confirm it.")
    if request.state != State.PREVIEWED:
        return request
    if _try_again(request, now, lambda effect: effect.seen == seen and not effect.needs_approval):
        return _done(request, now)
    if request.state != State.PREVIEWED:
        return request
    if request.seen == seen:
        return _ask(request, now)
    request.save()
    return None


def approve(user: User, pk: int, seen: str | None, now: datetime) -> Request:
    """Approve the figures whose digest is `seen`, or with None whatever they now are, and carry the request out.

    The request that is returned is done, with a worker, or out of date.
    """
    effects.catch_up(now)
    request = _approve(user, pk, seen, now)
    if request.is_waiting:
        raise StaleError(_CHANGED)
    return request


@turns.long
def _approve(user: User, pk: int, seen: str | None, now: datetime) -> Request:
    request = _locked(pk)
    if request.closed_by == user and request.state in (State.DONE, State.WORKING):
        return request
    _require(request.can_be_approved, _answered(request))
    objection = queries.objection(request, user)
    _require(not objection, objection)
    if seen not in (None, request.seen):
        raise StaleError(_CHANGED)
    request.closed_by, request.note = user, ""
    if request.is_hold:
        _done(request, now)
        request.lowerings.all().delete()
    elif ACTIONS[request.action].slow:
        _save(request, State.WORKING)
        queue.add(CARRY_OUT, {str(pk): {}}, now)
    else:
        _carry_out(request, seen, now)
    return request


@transaction.atomic
def reject(user: User, pk: int, why: str, now: datetime) -> Request:
    request = _locked(pk)
    _require(gate.is_staff(user), "Only staff can reject a request.")
    _require(request.is_waiting, _answered(request))
    _require(request.author != user, "This request is your own. Withdraw it instead.")
    _require(why.strip(), "Say why you reject it.")
    return _close(request, State.REJECTED, user, why, now)


@transaction.atomic
def withdraw(author: User, pk: int, now: datetime, why: str = "") -> Request:
    """Withdraw a request that waits, or discard one that was never confirmed."""
    request = _locked(pk)
    _require(request.author == author, "Only its author can withdraw it.")
    _require(request.state in (State.PREVIEWED, State.WAITING), _answered(request))
    return _close(request, State.WITHDRAWN, author, why, now)


def lapse(action: str, link: str, why: str, now: datetime, by: User | None = None) -> None:
    """Close a page's open requests, because their subject has moved on or `by` has turned them down on that page.

    The action's `closed` is not called.
    """
    for request in Request.objects.filter(action=action, link=link, state__in=OPEN):
        state = State.OUTDATED if not by else State.WITHDRAWN if by == request.author else State.REJECTED
        _close(request, state, by, why, now, tell_action=False)


@turns.long
def work(job: Job, now: datetime) -> None:
    """Carry out a slow request that has been approved."""
    request = _locked(int(job.key))
    if request.state == State.WORKING:
        _carry_out(request, request.seen, now)
        if request.is_waiting:
            letters.ask(request, queries.authors(request), now)


def _new(author: User, change: Change, now: datetime, done_link: str = "") -> Request:
    return Request(
        action=change.action,
        details=change.details,
        summary=change.summary,
        why=change.why,
        link=change.link,
        done_link=done_link or change.link,
        customers=list(change.customers),
        author=author,
        asked_at=now,
        state=State.PREVIEWED,
    )


def _twin(request: Request, *states: State) -> Request | None:
    """Return the same person's request for the very same change, as when a form is sent twice."""
    mine = Request.objects.filter(action=request.action, author=request.author, state__in=states)
    return next((each for each in mine if each.details == request.details), None)


def _locked(pk: int) -> Request:
    database.lock(f"approval {pk}")
    if Request.objects.filter(pk=pk, action=HOLD).exists():
        database.lock(HOLD)
    return Request.objects.select_related("author", "closed_by").get(pk=pk)


@transaction.atomic
def _try(request: Request, now: datetime, keep: Callable[[Effect], bool]) -> bool:
    """Make the change, and put its effect on the request. Undo it again unless `keep` says otherwise."""
    action, author, approver = ACTIONS[request.action], request.author, request.closed_by
    assert author
    details = request.details | ({APPROVER: approver.pk} if approver else {})
    if author.customer_id:  # a customer's own records are no part of a charge, and it must see no other's figures
        action.perform(author, details, now)
        return True
    if action.bills:
        effect = Effect([], bills=action.bills(author, details, now))
        request.effect = effect.shown()
        if is_kept := keep(effect):
            action.perform(author, details, now)
        return is_kept
    effect = effects.measure(lambda: action.perform(author, details, now), now, request.customers)
    request.effect = effect.shown()
    if not (action.at_once or keep(effect)):
        transaction.set_rollback(True)
        return False
    moved = [each for each in effect.moved if each.was_final or not action.at_once]
    holds.note([*moved, *effect.regrouped], [author.pk], now, approved=bool(approver))
    return True


def _try_again(request: Request, now: datetime, keep: Callable[[Effect], bool]) -> bool:
    """As `_try`, for a stored request. One that can no longer be done as its author saw it is closed."""
    shown = request.effect
    basis = shown.get("basis")
    try:
        _require(request.author and gate.is_staff(request.author), "Its author is no longer a member of staff.")
        if _try(request, now, lambda effect: basis in (None, effect.basis) and keep(effect)):
            return True
        _require(basis in (None, request.effect["basis"]), _OUTDATED)
    except ValidationError as refusal:
        request.effect = shown
        _close(request, State.OUTDATED, None, " ".join(refusal.messages), now)
    return False


def _carry_out(request: Request, seen: str | None, now: datetime) -> None:
    """Make an approved change. If its figures are not those that were approved, it goes back to waiting."""
    if _try_again(request, now, lambda effect: seen in (None, effect.seen)):
        _done(request, now)
    elif request.state != State.OUTDATED:
        request.closed_by = None
        _save(request, State.WAITING)


def _ask(request: Request, now: datetime) -> Request:
    request.asked_at = now
    _save(request, State.WAITING)
    letters.ask(request, queries.authors(request), now)
    return request


def _done(request: Request, now: datetime) -> Request:
    request.closed_at = now
    _save(request, State.DONE)
    if request.closed_by:
        letters.answer(request, queries.authors(request), "approved", now)
    return request


def _close(
    request: Request, state: State, who: User | None, why: str, now: datetime, *, tell_action: bool = True
) -> Request:
    was, request.closed_by, request.closed_at, request.note = request.state, who, now, why
    action = ACTIONS.get(request.action)
    if was != State.PREVIEWED and tell_action and action and action.closed:
        request.state = state
        action.closed(request, now)
        request.state = was
    _save(request, state)
    if was != State.PREVIEWED:
        letters.answer(request, queries.authors(request), state.label.lower(), now)
    return request


def _save(request: Request, state: State) -> None:
    unchanged = Request.objects.select_for_update().filter(pk=request.pk, state=request.state)
    _require(not request.pk or unchanged.first(), "Someone else has just dealt with this request.")
    request.state = state
    request.save()


def _answered(request: Request) -> str:
    return f"That cannot be done now. The request's state is: {request.get_state_display().lower()}."


def _require(condition: object, refusal: str) -> None:
    if not condition:
        raise ValidationError(refusal)
