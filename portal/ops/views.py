"""Staff's status page."""

from datetime import datetime
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from portal.accounts import gate
from portal.audit import trail
from portal.config import disk, redis_url
from portal.jobs import queue
from portal.notify import queries as emails
from portal.ops import connections, feeds, heartbeats, logs, queries, space

MOST_FAILED = 50
LOW_SPACE = disk.LOW


def status(request: HttpRequest) -> HttpResponse:
    gate.staff(request.user)
    names = "retried", "emails_retried", "emails_unsendable", "emails_discarded"
    counts = {name: request.GET.get(name, "")[:9] for name in names}
    return _page(request, {name: int(count) if count.isdecimal() else None for name, count in counts.items()})


@require_POST
def retry(request: HttpRequest) -> HttpResponse:
    """Retry one job, or with none named, the jobs that the page lists."""
    user, now, chosen = gate.staff(request.user), timezone.now(), request.POST.get("job")
    retried = 0
    for job in queue.failed().order_by("pk")[:MOST_FAILED]:
        if chosen in (None, str(job.pk)):
            with transaction.atomic():
                if queue.retry(job.pk, now):
                    trail.record(user, "job.retried", str(job), now, link=reverse("status"))
                    retried += 1
    return redirect(f"{reverse('status')}?retried={retried}")


def _page(request: HttpRequest, extra: dict[str, Any]) -> HttpResponse:
    now = timezone.now()
    backlogs = queries.backlogs(now)
    rows = feeds.current().select_related("user").defer("report").order_by("user__username", "table")
    context = {
        "now": now,
        "feeds": [(feed, feed.is_silent(now) and not feed.simulated) for feed in rows],
        "watched": sum(bool(feed.alert_minutes) and not feed.simulated for feed in rows),
        "pulses": [heartbeats.pulse(role, now) for role in heartbeats.ROLES],
        "backlogs": backlogs,
        "due": sum(each.due for each in backlogs),
        "oldest_due_at": min((each.oldest_due_at for each in backlogs if each.oldest_due_at), default=None),
        "failed_count": sum(each.failed for each in backlogs),
        # A job's payload is never shown, because it may be an email with a link that signs its holder in.
        "failed": [(job, logs.scrubbed(job.error)) for job in queue.failed().order_by("pk")[:MOST_FAILED]],
        "undelivered_count": emails.undelivered().count(),
        "undelivered": [(each, logs.scrubbed(each.cause)) for each in emails.undelivered()[:MOST_FAILED]],
        "discarded": [(each, logs.scrubbed(each.cause)) for each in emails.discarded()[:MOST_FAILED]],
        "database": connection.display_name,
        "redis": queries.redis_answers(),
        "free": queries.free_bytes(),
    }
    context |= {"faults": _faults(context, now), "cautions": _cautions(context)}
    return render(request, "ops/status.html", context | extra)


def _faults(seen: dict[str, Any], now: datetime) -> list[str]:
    worker, oldest, failed = seen["pulses"][0], seen["oldest_due_at"], seen["failed_count"]
    unsent = seen["undelivered_count"]
    found = {
        "No worker is running, so charges are not updated and no email or alert is sent.": not worker.alive,
        "The workers are behind with their jobs.": worker.alive and oldest and now - oldest > queries.BEHIND,
        "A job has failed." if failed == 1 else f"{failed:,} jobs have failed.": failed,
        "An email was not delivered." if unsent == 1 else f"{unsent:,} emails were not delivered.": unsent,
        space.NEARLY_FULL: seen["free"] < LOW_SPACE + disk.database_bytes(),
    } | {f"The feed {feed} is silent.": silent for feed, silent in seen["feeds"]}
    found |= {f"No worker takes the {name} queue.": True for name in heartbeats.unserved(now)}
    return [*feeds.faults(now).values(), *(text for text, holds in found.items() if holds)]


def _cautions(seen: dict[str, Any]) -> list[str]:
    worker, scheduler = seen["pulses"]
    watched = seen["watched"]
    reachable = gate.managers().filter(is_active=True).exclude(email="")
    plain_smtp = "smtp" in settings.EMAIL_BACKEND and not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL)
    shortage = connections.shortage(connections.web_processes())
    found = {
        "Redis does not answer. Work goes on, a few seconds later than usual.": seen["redis"] is False,
        "No scheduler is running. The workers wake themselves meanwhile.": worker.alive and not scheduler.alive,
        "Nobody would hear of a silent feed: give your account an email address.": watched and not reachable.exists(),
        "EMAIL_URL is not set, so email is written to files and not sent.": (
            settings.PRODUCTION and "filebased" in settings.EMAIL_BACKEND
        ),
        "EMAIL_URL sends its password without TLS. Use smtp+tls or smtps.": plain_smtp and settings.EMAIL_HOST_PASSWORD,
        "REDIS_URL turns off a check of Redis's certificate.": redis_url.is_unverified(settings.REDIS_URL),
        shortage: shortage,
    }
    return [text for text, holds in found.items() if holds]
