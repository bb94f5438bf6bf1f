"""Email, sent by a worker and tried again until the mail server takes it or refuses it for good."""

import smtplib
import uuid
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

import requests
from django.conf import settings
from django.core.mail import EmailMessage

from portal.accounts.models import User
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import delivery, wire
from portal.notify.models import Delivery, UndeliveredEmail

SEND = "mail.send"
_LATE = timedelta(minutes=10)
_FOOTER = "Touchline is independent software. It is not BPA's, and what it shows is not a bill."


def connect() -> None:
    delivery.register(SEND, _deliver, _objection)


def link(path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}"


def send(users: Iterable[User], subject: str, body: str, now: datetime) -> None:
    """Send one plain-text message to each user who has an address, if the caller's transaction commits."""
    payloads = {str(user.pk): _payload(user, subject, body) for user in users if user.email and user.is_active}
    queue.add(SEND, payloads, now)


def send_call_out(user: User, name: str, subject: str, body: str) -> None:
    """Hand one email to the mail service now, or raise wire.SendError, as a call-out's other channels do."""
    try:
        _email(user, name, subject, f"{body}\n\n{_FOOTER}\n").send()
    except Exception as error:
        if refusal := delivery.refusal(error):
            words = "".join(each if each.isprintable() else " " for each in refusal[:300])
            raise wire.RefusedError(f"The mail service refused it: {words}") from None
        if isinstance(error, smtplib.SMTPServerDisconnected | requests.ReadTimeout):
            raise wire.NoAnswerError("The mail service did not answer.") from None
        raise wire.SendError("The mail service could not be reached, or would not take it yet.") from None


def list_undelivered(user: User, call_out: Delivery, now: datetime) -> None:
    """Put a call-out's failed email on the status page, from which it can be sent again like any other."""
    UndeliveredEmail.objects.create(
        to=user.email,
        subject=call_out.subject,
        cause=call_out.cause,
        written_at=call_out.created_at,
        given_up_at=now,
        job_kind=SEND,
        job_key=str(user.pk),
        job_payload=_payload(user, call_out.subject, call_out.body),
    )


def _payload(user: User, subject: str, body: str) -> dict[str, Any]:
    access = {"role": user.role, "customer": user.customer_id, "agent_for": user.agent_for, "plants": user.plants}
    text = {"subject": " ".join(subject.split())[:200], "body": f"{body}\n\n{_FOOTER}\n"}
    return {"id": uuid.uuid4().hex} | text | access


def _reader(job: Job) -> User | None:
    message = job.payload
    # A message can wait for hours, and is not for someone who has lost the access that it was written for.
    user = User.objects.filter(pk=job.key, is_active=True, role=message["role"], customer=message["customer"]).first()
    return user if user and user.email and not _has_lost_some(user, message) else None


def _objection(job: Job, now: datetime) -> str:
    return "" if _reader(job) else "Its reader no longer has an email address, or the access that it was written for."


def _deliver(job: Job, now: datetime) -> None:
    message = job.payload
    if user := _reader(job):
        body = _if_late(job.created_at, now) + message["body"]
        delivery.send(_email(user, message["id"], message["subject"], body))


def _email(user: User, name: str, subject: str, body: str) -> EmailMessage:
    # The same id on each try lets a mail reader drop the copy that a worker's death can cause.
    headers = {"Message-ID": f"<{name}@touchline>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(subject, body, to=[user.email], headers=headers)


def _if_late(written_at: datetime, now: datetime) -> str:
    """Return a first line that keeps an old alert from being read as news."""
    if now - written_at <= _LATE:
        return ""
    return f"This email is late. It was written on {clock.moment_text(written_at)}, and may no longer be true.\n\n"


def _has_lost_some(user: User, message: dict[str, Any]) -> bool:
    plants = message.get("plants") or None
    keeps_plants = not user.plants or (plants is not None and set(plants) <= set(user.plants))
    return not (keeps_plants and set(message.get("agent_for", ())) <= set(user.agent_for))
