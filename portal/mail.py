"""Email, sent by a worker and tried again until the mail server takes it."""

import uuid
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage

from portal.accounts.models import User
from portal.jobs import queue
from portal.jobs.models import Job

SEND = "mail.send"
_FOOTER = "Touchline is independent software. It is not BPA's, and what it shows is not a bill."


def connect() -> None:
    queue.register(SEND, _deliver, atomic=False)


def link(path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}"


def send(users: Iterable[User], subject: str, body: str, now: datetime) -> None:
    """One plain-text message to each of those users who has an address, if the caller's transaction commits."""
    message = {"subject": " ".join(subject.split())[:200], "body": f"{body}\n\n{_FOOTER}\n"}
    payloads = {
        str(user.pk): message
        | {"id": uuid.uuid4().hex, "role": user.role, "customer": user.customer_id}
        | {"agent_for": user.agent_for, "plants": user.plants}
        for user in users
        if user.email and user.is_active
    }
    queue.add(SEND, payloads, now)


def _deliver(job: Job, now: datetime) -> None:
    message = job.payload
    # A message can wait for hours, and is not for someone who has lost the access that it was written for.
    user = User.objects.filter(pk=job.key, is_active=True, role=message["role"], customer=message["customer"]).first()
    if user and user.email and not _has_lost_some(user, message):
        # The same id on each try lets a mail reader drop the copy that a worker's death can cause.
        headers = {"Message-ID": f"<{message['id']}@touchline>", "Auto-Submitted": "auto-generated"}
        EmailMessage(message["subject"], message["body"], to=[user.email], headers=headers).send()


def _has_lost_some(user: User, message: dict[str, Any]) -> bool:
    plants = message.get("plants") or None
    keeps_plants = not user.plants or (plants is not None and set(plants) <= set(user.plants))
    return not (keeps_plants and set(message.get("agent_for", ())) <= set(user.agent_for))
