"""Adding and running jobs. The database holds the work; a Celery message only wakes a worker."""

import logging
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal.jobs.models import Job

logger = logging.getLogger(__name__)

Handler = Callable[[Job, datetime], None]
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), timedelta(hours=1)
MOST_WAKE_UPS = 16
_handlers: dict[str, Handler] = {}


def register(kind: str, handler: Handler) -> None:
    """A handler runs in one transaction with its job's deletion, so its work happens whole and once."""
    _handlers[kind] = handler


def add(kind: str, payloads: Mapping[str, Any], now: datetime) -> None:
    """Add one job for each key, as part of the caller's transaction."""
    if payloads:
        Job.objects.bulk_create(
            Job(kind=kind, key=key, payload=payload, created_at=now, due_at=now) for key, payload in payloads.items()
        )
        transaction.on_commit(lambda: wake(min(len(payloads), MOST_WAKE_UPS)))


def wake(workers: int = 1) -> None:
    from portal.celery import app  # slow to import, and most commands add no job

    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            for _ in range(workers):
                app.send_task("portal.jobs.tasks.run_due", connection=connection, retry=False, ignore_result=True)
    except Exception as error:  # the data is committed, so no fault of the broker's may fail the caller
        logger.warning("No worker could be woken (%s). The work is stored, and a worker will find it.", error)


def run_due(clock: Callable[[], datetime] = timezone.now) -> int:
    """Run jobs until none is due, and return how many succeeded."""
    done = 0
    while job := _claim(clock()):
        done += _run(job, clock())
    return done


@transaction.atomic
def _next_due(now: datetime) -> Job | None:
    job = Job.objects.select_for_update(skip_locked=True).filter(due_at__lte=now).order_by("due_at", "pk").first()
    if job:
        # Put off before it runs, so that a job that kills its worker still lets the others through.
        job.due_at = now + min(FIRST_RETRY * 2 ** min(job.attempts, 10), LONGEST_RETRY)
        job.attempts += 1
        job.save(update_fields=["due_at", "attempts"])
    return job


def _claim(now: datetime) -> Job | None:
    # Looking first spares an idle sweep from taking SQLite's write lock.
    return _next_due(now) if Job.objects.filter(due_at__lte=now).exists() else None


def _run(job: Job, now: datetime) -> bool:
    row = Job.objects.filter(pk=job.pk)
    try:
        with transaction.atomic():
            if not row.select_for_update().first():
                return False  # another worker has finished it
            _handlers[job.kind](job, now)
            row.delete()
    except Exception as error:
        logger.exception("%s failed, and will be tried again", job)
        row.update(error=repr(error)[:2000])
        return False
    return True
