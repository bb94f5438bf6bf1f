"""Email, sent by a worker and tried again until the mail server takes it or refuses it for good."""

import uuid
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage

from portal.accounts.models import User
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import delivery

SEND = "mail.send"
_LATE = timedelta(minutes=10)
_FOOTER = "Touchline is independent software. It is not BPA's, and what it shows is not a bill."


def connect() -> None:
    delivery.register(SEND, _deliver, _objection)


def link(path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}"


def send(users: Iterable[User], subject: str, body: str, now: datetime) -> None:
    """Send one plain-text message to each user who has an address, if the caller's transaction commits."""
    message = {"subject": " ".join(subject.split())[:200], "body": f"{body}\n\n{_FOOTER}\n"}
    payloads = {
        str(user.pk): message
        | {"id": uuid.uuid4().hex, "role": user.role, "customer": user.customer_id}
        | {"agent_for": user.agent_for, "plants": user.plants}
        for user in users
        if user.email and user.is_active
    }
    queue.add(SEND, payloads, now)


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
        # The same id on each try lets a mail reader drop the copy that a worker's death can cause.
        headers = {"Message-ID": f"<{message['id']}@touchline>", "Auto-Submitted": "auto-generated"}
        body = _if_late(job.created_at, now) + message["body"]
        delivery.send(EmailMessage(message["subject"], body, to=[user.email], headers=headers))


def _if_late(written_at: datetime, now: datetime) -> str:
    """Return a first line that keeps an old alert from being read as news."""
    if now - written_at <= _LATE:
        return ""
    return f"This email is late. It was written on {clock.moment_text(written_at)}, and may no longer be true.\n\n"


def _has_lost_some(user: User, message: dict[str, Any]) -> bool:
    plants = message.get("plants") or None
    keeps_plants = not user.plants or (plants is not None and set(plants) <= set(user.plants))
    return not (keeps_plants and set(message.get("agent_for", ())) <= set(user.agent_for))
