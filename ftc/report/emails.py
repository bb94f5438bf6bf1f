"""The monthly email. Its report is made as it is sent, so it holds only what its reader may see then."""

from datetime import datetime

from django.core.mail import EmailMessage
from django.db import transaction
from django.urls import reverse

from ftc.report import files, periods, queries, tables
from ftc.report.models import Subscription
from portal.accounts.models import CUSTOMERS_PEOPLE, User
from portal.core import clock
from portal.documents import pdf
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import delivery, mail

SEND = "mail.report"
DAY = 3  # of the month, which leaves time for its last readings to arrive


def subscribe(user: User, wanted: bool, now: datetime) -> None:
    if wanted:
        Subscription.objects.get_or_create(user=user, defaults={"due_at": _next_due(now)})
    else:
        Subscription.objects.filter(user=user).delete()


def _next_due(now: datetime) -> datetime:
    month = periods.shifted(periods.month_of(now), clock.pacific_date(now).day >= DAY)
    return clock.pacific_midnight(month.replace(day=DAY))


def sweep(now: datetime) -> None:
    due = Subscription.objects.filter(due_at__lte=now)
    if not due.exists():  # looking first spares SQLite's write lock
        return
    with transaction.atomic():
        readers, following = list(due.select_for_update().values_list("pk", flat=True)), _next_due(now)
        Subscription.objects.filter(pk__in=readers).update(due_at=following)
        month = periods.shifted(periods.month_of(following), -2)
        queue.add(SEND, {str(pk): {"period": f"{month:%Y-%m}"} for pk in readers}, now)


def _reader(job: Job) -> User | None:
    subscribed = Subscription.objects.filter(user=int(job.key)).values("user")
    return User.objects.filter(pk__in=subscribed, is_active=True, role__in=CUSTOMERS_PEOPLE).exclude(email="").first()


def objection(job: Job, now: datetime) -> str:
    return "" if _reader(job) else "Its reader no longer takes the report, or has no email address."


def deliver(job: Job, now: datetime) -> None:
    if not (user := _reader(job)):
        return
    report = queries.report(user, periods.Period.named(job.payload["period"], now), now)
    page = mail.link(f"{reverse('report')}?period={report.period.key}")
    closing = f"The report is attached. To see today's figures, or to stop these emails, open {page}"
    body = "\n\n".join([report.subject, tables.answer(report), *tables.remarks(report), closing, pdf.FOOTER])
    email = EmailMessage(report.title, f"{body}\n", to=[user.email], headers={"Auto-Submitted": "auto-generated"})
    for write in (files.as_pdf, files.as_workbook):
        email.attach(*write(report))
    delivery.send(email)
