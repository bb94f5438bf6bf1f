"""Sending one email from a job, and giving up on one that will never be taken."""

import logging
import smtplib
from collections.abc import Callable
from datetime import datetime

from django.core.mail import EmailMessage
from django.db import transaction

from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify.models import UndeliveredEmail

logger = logging.getLogger(__name__)

MOST_TRIES = 82  # about three days, since tries are an hour apart from the eleventh on
Objection = Callable[[Job, datetime], str]
_objections: dict[str, Objection] = {}


class RefusedError(Exception):
    """The mail service has refused for good. A backend that does not speak SMTP raises this."""


def register(kind: str, handler: queue.Handler, objection: Objection = lambda job, now: "") -> None:
    """Register a kind of job whose handler calls `send`.

    If the handler would now send nothing, `objection` says why, so that staff who retry the email are told.
    """

    def run(job: Job, now: datetime) -> None:
        try:
            handler(job, now)
        except Exception as error:
            email, refused = getattr(error, "unsent_email", None), refusal(error)
            if email is None or not (refused or job.attempts >= MOST_TRIES):
                raise
            _give_up(job, email, refused or f"Still failing after {job.attempts} tries: {error}", now)

    queue.register(kind, run, atomic=False, queue=queue.MAIL)
    _objections[kind] = objection


def why_unsendable(email: UndeliveredEmail, now: datetime) -> str:
    """Return why a retry would send nothing, or nothing if it would send."""
    return _objections[email.job_kind](Job(key=email.job_key, payload=email.job_payload), now)


def send(email: EmailMessage) -> None:
    """Hand the email to the mail service. An error carries the email, so that `register` can list it for staff."""
    try:
        email.send()
    except Exception as error:
        vars(error)["unsent_email"] = email
        raise


def refusal(error: Exception) -> str:
    """Return the service's own words if the error is permanent, and otherwise nothing."""
    match error:
        case RefusedError():
            return str(error)
        case smtplib.SMTPRecipientsRefused():
            code, words = next(iter(error.recipients.values()))  # each email has one recipient
        case smtplib.SMTPResponseException():
            code, words = error.smtp_code, error.smtp_error  # type: ignore[assignment]
        case _:
            return ""
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return f"{code} {text}" if 500 <= code <= 599 else ""


@transaction.atomic
def _give_up(job: Job, email: EmailMessage, cause: str, now: datetime) -> None:
    cause = "".join(each if each.isprintable() else " " for each in cause[:2000])
    # The job goes in this transaction, so that a worker's death cannot leave the email both waiting and listed.
    Job.objects.filter(pk=job.pk).delete()
    UndeliveredEmail.objects.create(
        to=", ".join(email.to),
        subject=str(email.subject),
        cause=cause,
        written_at=job.created_at,
        given_up_at=now,
        job_kind=job.kind,
        job_key=job.key,
        job_payload=job.payload,
    )
    logger.warning("%s is given up, and listed on the status page: %s", job, cause)
