"""Adding and running jobs. The database holds the work; a Celery message only wakes a worker."""

import logging
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal.jobs.models import Job

logger = logging.getLogger(__name__)

Handler = Callable[[Job, datetime], None]
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), timedelta(hours=1)
MOST_WAKE_UPS = 16
LEASE = timedelta(minutes=5)
_handlers: dict[str, Handler] = {}
_unlocked: set[str] = set()
_sweeps: list[Callable[[datetime], None]] = []


def register(kind: str, handler: Handler, *, atomic: bool = True) -> None:
    """A handler runs in one transaction with its job's deletion, so its work happens whole and once.

    One that is slow or waits on a network should not be `atomic`, because SQLite would hold up every other writer. It
    then runs again if its worker dies or it outlasts the LEASE.
    """
    _handlers[kind] = handler
    if not atomic:
        _unlocked.add(kind)


def on_sweep(check: Callable[[datetime], None]) -> None:
    """Have each worker call this every few seconds, for work that the clock alone makes due."""
    _sweeps.append(check)


def sweep(now: datetime) -> None:
    for check in _sweeps:
        try:
            check(now)
        except Exception:
            logger.exception("%s failed, and will be tried again", check.__name__)


def add(kind: str, payloads: Mapping[str, Any], now: datetime, due_at: datetime | None = None) -> None:
    """Add one job for each key, as part of the caller's transaction. One that is due later waits for a sweep."""
    Job.objects.bulk_create(
        Job(kind=kind, key=key, payload=payload, created_at=now, due_at=due_at or now)
        for key, payload in payloads.items()
    )
    if payloads and not due_at:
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


def rehearse(now: datetime, prefixes: tuple[str, ...]) -> None:
    """Do the jobs of those kinds that were added at just that instant, in a transaction that the caller rolls back."""
    while mine := [job for job in Job.objects.filter(created_at=now).order_by("pk") if job.kind.startswith(prefixes)]:
        for job in mine:
            _handlers[job.kind](job, now)
            job.delete()


@transaction.atomic
def _next_due(now: datetime) -> Job | None:
    job = Job.objects.select_for_update(skip_locked=True).filter(due_at__lte=now).order_by("due_at", "pk").first()
    if job:
        # Put off before it runs, so that a job that kills its worker still lets the others through.
        job.due_at = now + min(FIRST_RETRY * 2 ** min(job.attempts, 10), LONGEST_RETRY)
        job.attempts += 1
        until = max(job.due_at, now + LEASE) if job.kind in _unlocked else job.due_at
        Job.objects.filter(pk=job.pk).update(due_at=until, attempts=job.attempts)
    return job


def _claim(now: datetime) -> Job | None:
    # Looking first spares an idle sweep from taking SQLite's write lock.
    return _next_due(now) if Job.objects.filter(due_at__lte=now).exists() else None


def _run(job: Job, now: datetime) -> bool:
    row = Job.objects.filter(pk=job.pk)
    try:
        with nullcontext() if job.kind in _unlocked else transaction.atomic():
            if job.kind not in _unlocked and not row.select_for_update().first():
                return False  # another worker has finished it
            _handlers[job.kind](job, now)
            row.delete()
    except Exception as error:
        logger.exception("%s failed, and will be tried again", job)
        row.update(error=repr(error)[:2000], due_at=job.due_at)
        return False
    return True
