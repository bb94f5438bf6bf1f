"""Email about an account. Unlike portal.notify.mail's, it goes to the address that the account had at the time."""

from datetime import datetime

from django.core.mail import EmailMessage
from django.urls import reverse

from portal.accounts.models import User
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import delivery, mail

NOTICE = "signin.notice"


def notify(address: str, user: User, news: str, now: datetime) -> None:
    """Tell an account's holder of something that a thief might have done. It must hold no secret."""
    if address:
        advice = f"If you did not expect this, tell whoever runs the portal, and reset your password at {_reset_page()}"
        body = f"{news}\n\nAccount: {user}\nTime: {clock.wall(now)}\n\n{advice}"
        queue.add(NOTICE, {str(user.pk): {"to": address, "body": body}}, now)


def _reset_page() -> str:
    return mail.link(reverse("forgotten-password"))


def deliver_notice(job: Job, now: datetime) -> None:
    send(job.payload["to"], "About your Touchline account", job.payload["body"])


def send(address: str, subject: str, body: str) -> None:
    delivery.send(EmailMessage(subject, f"{body}\n", to=[address], headers={"Auto-Submitted": "auto-generated"}))
