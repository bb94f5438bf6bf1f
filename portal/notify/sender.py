"""Sending the deliveries that are due, all at once, and recording what became of each.

One sender runs at a time, under a lock that dies with it. It marks a delivery as being sent before the request leaves,
so one that it finds so marked was cut off, and may or may not have arrived. Each request has a thread of its own, which
never touches the database. A destination has one request at a time, so a hung one holds up only its own messages.
"""

import logging
import threading
import time
from collections.abc import Collection
from concurrent import futures
from datetime import datetime, timedelta
from importlib import import_module
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils.crypto import salted_hmac

from portal.accounts import installation
from portal.config import database
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import addresses, mail, queries, wire
from portal.notify.models import Delivery, Service

logger = logging.getLogger(__name__)

WAKE = "notify.send"
MOST_TRIES, FIRST_RETRY = 8, timedelta(seconds=5)  # each wait is twice the last, so the tries span about ten minutes
LONGEST_TRY = timedelta(seconds=20)  # for a service that answers a byte at a time
LATE, TOO_LATE = timedelta(minutes=2), timedelta(hours=1)
MOST_AT_ONCE = 500  # each takes a thread and a socket
EMAILS_AT_ONCE = 3  # mail services limit the connections of one sender
_ONLY_FILED = "This installation has no mail service, so the email was only written to a file."
_LOOK_SECONDS = 0.1
State = Delivery.State


class _Try(NamedTuple):
    delivery: Delivery
    began: datetime
    outcome: futures.Future[wire.SendError | None]


def connect() -> None:
    queue.register(WAKE, lambda job, now: send_due(now), atomic=False, queue=queue.CALLS)
    queue.on_sweep(send_due, queue.CALLS)


def send_due(start: datetime) -> None:
    """Send until nothing is due and no request is waiting for its answer."""
    began = time.monotonic()

    def now() -> datetime:
        return start + timedelta(seconds=time.monotonic() - began)

    if settings.CALLOUT_HOSTS:  # both are slow to load, so a worker's first sweep does it ahead of any call-out
        import_module("portal.notify.carriers")
        wire.authorities()
    if not Delivery.objects.filter(due_at__lte=start).exists():
        return
    with database.held("call-outs", wait=True):
        for cut_off in Delivery.objects.filter(state=State.SENDING):
            _record(cut_off, wire.NoAnswerError("Touchline stopped while it was sending this."), now(), wait=False)
        under_way: dict[int, _Try] = {}  # by delivery
        while True:
            while chosen := _next(under_way.values(), now()):
                under_way |= {each.pk: _begin(each, now()) for each in _claim(chosen, now())}
            if not under_way:
                return
            futures.wait([each.outcome for each in under_way.values()], _LOOK_SECONDS, futures.FIRST_COMPLETED)
            _collect(under_way, now())


def _next(under_way: Collection[_Try], now: datetime) -> list[int]:
    """Return the id of the oldest due delivery of each destination that is free."""
    busy, chosen = {each.delivery.destination_id for each in under_way}, []
    emails = sum(each.delivery.destination.service == Service.EMAIL for each in under_way)
    due = Delivery.objects.filter(state=State.WAITING, due_at__lte=now).order_by("pk")
    for pk, destination, service in due.values_list("pk", "destination", "destination__service"):
        is_email = service == Service.EMAIL
        if not (destination in busy or len(busy) >= MOST_AT_ONCE or (is_email and emails >= EMAILS_AT_ONCE)):
            busy.add(destination)
            chosen.append(pk)
            emails += is_email
    return chosen


@transaction.atomic
def _claim(chosen: list[int], now: datetime) -> list[Delivery]:
    """Mark the deliveries as being sent and return them, but end those that must no longer be sent."""
    Job.objects.filter(kind=WAKE).delete()  # the sender is awake
    waiting, claimed = Delivery.objects.filter(pk__in=chosen, state=State.WAITING), []
    for each in waiting.select_for_update(of=["self"]).select_related("destination__user").order_by("pk"):
        if objection := queries.objection(each):
            _end(each, State.WITHDRAWN, objection, now)
        elif now - each.created_at > TOO_LATE:
            _fail(each, "It could not be sent within an hour, and is no longer news.", now)
        else:
            claimed.append(each)
    Delivery.objects.filter(pk__in=[each.pk for each in claimed]).update(state=State.SENDING)
    return claimed


def _begin(delivery: Delivery, now: datetime) -> _Try:
    one = _Try(delivery, now, futures.Future())
    threading.Thread(target=lambda: one.outcome.set_result(_send(delivery, now)), daemon=True).start()
    return one


def _send(delivery: Delivery, now: datetime) -> wire.SendError | None:
    try:
        to = delivery.destination
        if problem := queries.problem(to):
            return wire.RefusedError(problem)
        name = salted_hmac("call-out", f"{delivery.pk} {delivery.created_at}", algorithm="sha256").hexdigest()[:32]
        subject, link = _subject(delivery, now), mail.link(delivery.path or "/")
        if to.service == Service.EMAIL and to.user:
            mail.send_call_out(to.user, name, subject, f"{delivery.body}\n\n{link}")
        else:
            from portal.notify import carriers

            carriers.send(to.service, addresses.unseal(to.sealed), carriers.Note(name, subject, delivery.body, link))
    except wire.SendError as error:
        return error
    except Exception as error:  # its text may quote the address
        return wire.NoAnswerError(f"Touchline met a fault of its own ({type(error).__name__}).")
    return None


def _subject(delivery: Delivery, now: datetime) -> str:
    repeat = "[Possible repeat] " if delivery.may_repeat else ""
    late = f"[Late: from {clock.time_text(delivery.created_at)}] " if now - delivery.created_at > LATE else ""
    return f"{repeat}{late}{delivery.subject}"


def _collect(under_way: dict[int, _Try], now: datetime) -> None:
    """Record the tries that have ended or have run out of time."""
    if over := [each for each in under_way.values() if each.outcome.done() or now - each.began > LONGEST_TRY]:
        with transaction.atomic():
            for delivery, _, outcome in sorted(over, key=lambda each: each.delivery.pk):
                error = outcome.result() if outcome.done() else wire.NoAnswerError("The service did not answer.")
                _record(delivery, error, now)
                del under_way[delivery.pk]


@transaction.atomic(savepoint=False)
def _record(delivery: Delivery, error: wire.SendError | None, now: datetime, *, wait: bool = True) -> None:
    delivery.tries += 1
    if error is None:
        only_filed = delivery.destination.service == Service.EMAIL and "filebased" in settings.EMAIL_BACKEND
        return _end(delivery, State.SENT, _ONLY_FILED if only_filed else "", now)
    logger.warning("Try %s of %s, to destination %s: %s", delivery.tries, delivery, delivery.destination_id, error)
    unanswered = isinstance(error, wire.NoAnswerError)
    doubt = " It may have arrived all the same." if unanswered or delivery.may_repeat else ""
    # A second unanswered try is the last, or a slow service could ring a phone eight times.
    if isinstance(error, wire.RefusedError) or delivery.tries >= MOST_TRIES or (unanswered and delivery.may_repeat):
        return _fail(delivery, f"{error}{doubt}", now)
    delivery.may_repeat |= unanswered
    if withdrawal := Delivery.objects.select_for_update().values_list("withdrawal", flat=True).get(pk=delivery.pk):
        return _end(delivery, State.WITHDRAWN, f"{withdrawal}{doubt}", now)
    delivery.state, delivery.cause = State.WAITING, str(error)
    delivery.due_at = now + FIRST_RETRY * 2 ** (delivery.tries - 1) if wait else now
    return delivery.save(update_fields=["state", "cause", "may_repeat", "due_at", "tries"])


@transaction.atomic
def _fail(delivery: Delivery, cause: str, now: datetime) -> None:
    _end(delivery, State.FAILED, cause, now)
    to = delivery.destination
    # The operator's staff must not learn who was called, since that tells them what nobody had marked as seen.
    if to.service == Service.EMAIL and to.user and installation.is_own():
        mail.list_undelivered(to.user, delivery, now)


def _end(delivery: Delivery, state: str, cause: str, now: datetime) -> None:
    delivery.state, delivery.cause, delivery.due_at, delivery.ended_at = state, cause, None, now
    delivery.save(update_fields=["state", "cause", "may_repeat", "due_at", "ended_at", "tries"])
