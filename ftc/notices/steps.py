"""What every step shares: the lock, the entry in the thread, the audit trail and the email."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.urls import reverse

from ftc.notices.models import Claim, Cost, Document, Entry, Subject
from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import attachments, threads
from portal.config import database
from portal.core import clock

MOST_BYTES = 200 << 20  # for one claim or cost
Files = Sequence[attachments.Upload]


def lock(*rows: Model) -> None:
    """Take the one lock that all steps share, and read the rows again as they now stand."""
    database.lock("notices")
    for row in rows:
        row.refresh_from_db()


def require(condition: object, refusal: str) -> None:
    if not condition:
        raise ValidationError(refusal)


def day(when: date) -> str:
    return clock.long_day_text(when)


def moment(at: datetime) -> str:
    return clock.wall(at, "%Y-%m-%d %H:%M:%S %Z")


def log(
    subject: Subject,
    user: User,
    action: str,
    title: str,
    text: str,
    now: datetime,
    *,
    documents: Files = (),
    before: Mapping[str, object] | None = None,
    after: Mapping[str, object] | None = None,
) -> None:
    """Add the step to the subject's thread and the audit trail, and email the other side if it can see the subject."""
    about = {"claim" if isinstance(subject, Claim) else "cost": subject}
    fits = not documents or threads.fits(
        documents, Document.objects.filter(entry__in=subject.entries.all()), MOST_BYTES
    )
    require(fits, f"The documents here can come to at most {MOST_BYTES >> 20} MB in all.")
    entry = Entry.objects.create(**about, at=now, author=user, title=title, text=text)
    threads.attach(entry.documents, documents)
    files = {f"document {n}": f"{each.plain_name}, SHA-256 {each.sha256}" for n, each in enumerate(documents, 1)}
    link = subject.get_absolute_url()
    trail.record(
        user,
        action,
        str(subject),
        now,
        why=text,
        before=before,
        after={**(after or {}), **files},
        customer_id=subject.customer_id,
        link=link,
    )
    if isinstance(subject, Cost) and subject.withdrawn and not subject.was_issued:
        link = reverse("notices")  # its own page is now closed to the customer
    if _may_be_told(subject):
        tell(
            None if user.customer_id else subject.customer_id, f"{subject}: {title}", text, link, now, plant_of(subject)
        )


def _may_be_told(subject: Subject) -> bool:
    """A customer hears nothing of a cost before its notice, or of a claim whose charge is now another customer's."""
    if isinstance(subject, Cost):
        return bool(subject.notice_date)
    return Claim.objects.filter(Claim.CUSTOMER_SEES, pk=subject.pk).exists()


def plant_of(subject: Subject) -> str | None:
    """Return the plant that a claim is about. A cost has none, because it is the customer's as a whole."""
    return subject.charge.resource.name if isinstance(subject, Claim) else None


def tell(customer_id: int | None, subject: str, text: str, path: str, now: datetime, plant: str | None = None) -> None:
    """Email those who act for a customer or, with no customer, staff."""
    users = gate.people(customer_id, plant) if customer_id else threads.all_staff()
    threads.email(users, subject, [subject, text], path, now)
