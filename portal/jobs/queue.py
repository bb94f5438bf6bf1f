"""Adding and running jobs. The database holds the work; a Celery message only wakes a worker.

Each kind of job belongs to one queue, and waits behind no job of another.
"""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager, ExitStack, nullcontext
from datetime import datetime, timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from portal.config import database, tracing, turns
from portal.jobs.models import Job

logger = logging.getLogger(__name__)

Handler = Callable[[Job, datetime], None]
QUEUES = LIVE, CALCULATION, FILES, MAIL = "live", "calculation", "files", "mail"
CALLS = "calls"  # a second thread in each worker that takes the live queue, so that no job delays a call-out
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), timedelta(hours=1)
MOST_WAKE_UPS = 16
LEASE = FIRST_RETRY  # how long a job is put off; while it runs, its lock is what keeps other workers away
BROKER_REST_SECONDS = 5
TASK = "portal.jobs.tasks.run_due"
INTERRUPTED = "Its worker stopped, or lost the database, while running it."
_handlers: dict[str, Handler] = {}
_unlocked: set[str] = set()
_queues: dict[str, str] = {}  # by kind
_sweeps: list[tuple[Callable[[datetime], None], str]] = []
_in_hand: set[int] = set()  # Postgres would grant a job's lock again to the worker that holds it
_broker_rests_until = 0.0


def register(kind: str, handler: Handler, *, atomic: bool = True, queue: str = CALCULATION) -> None:
    """Register a kind of job. Its handler runs in one transaction with the job's deletion, so it works exactly once.

    One that is slow or waits on a network should not be `atomic`, because SQLite would hold up every other writer. It
    then runs again if its worker dies or loses the database, so it must be safe to repeat.
    """
    _handlers[kind], _queues[kind] = handler, queue
    if not atomic:
        _unlocked.add(kind)


def on_sweep(check: Callable[[datetime], None], queue: str = CALCULATION) -> None:
    """Have each worker call this every few seconds, for work that the clock alone makes due."""
    _sweeps.append((check, queue))


def sweep(now: datetime, queues: Collection[str] = (*QUEUES, CALLS)) -> None:
    for check, queue in (each for each in _sweeps if each[1] in queues):
        try:
            with _in_turn(queue):
                check(now)
        except Exception:
            logger.exception("%s failed, and will be tried again", check.__name__)


def add(kind: str, payloads: Mapping[str, Any], now: datetime, due_at: datetime | None = None) -> None:
    """Add one job for each key, as part of the caller's transaction. One that is due later waits for a sweep."""
    request_id = tracing.request_id.get()
    Job.objects.bulk_create(
        Job(kind=kind, key=key, payload=payload, created_at=now, due_at=due_at or now, request_id=request_id)
        for key, payload in payloads.items()
    )
    if payloads and not due_at:
        transaction.on_commit(lambda: wake(min(len(payloads), MOST_WAKE_UPS), _queue_of(kind)))


def wake(workers: int = 1, queue: str = CALCULATION) -> None:
    global _broker_rests_until
    from portal.celery import app  # slow to import, and most commands add no job

    if time.monotonic() < _broker_rests_until:
        return
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            route = LIVE if queue == CALLS else queue
            for _ in range(workers):
                app.send_task(TASK, [queue], queue=route, connection=broker, retry=False, ignore_result=True)
    except Exception as error:  # the data is committed, so no fault of the broker's may fail the caller
        _broker_rests_until = time.monotonic() + BROKER_REST_SECONDS  # or each post would wait out the timeout
        logger.warning("No worker could be woken (%s). The work is stored, and a worker will find it.", error)


def run_due(clock: Callable[[], datetime] = timezone.now, prefixes: tuple[str, ...] = ()) -> int:
    """Run jobs until none is due, and return how many succeeded. With `prefixes`, run only jobs of such kinds."""
    return sum(iter(lambda: _run_first(_beginning(prefixes), clock), None))


def run_next(queue: str) -> bool:
    """Run the queue's next job, and return False if none was due."""
    elsewhere = Q(kind__in=[kind for kind, its in _queues.items() if its != queue])
    jobs = Job.objects.exclude(elsewhere)
    with _in_turn(queue):  # a kind that this release does not know fails in the calculation queue
        return _run_first(jobs if queue == CALCULATION else jobs.filter(kind__in=_queues), timezone.now) is not None


def finish(now: datetime, prefixes: tuple[str, ...]) -> None:
    """Run the due jobs of those kinds, and wait for those that a worker has in hand."""
    run_due(lambda: now, prefixes)
    begun = _beginning(prefixes).filter(attempts__gt=0, created_at__lte=now).values_list("pk", flat=True)
    # Inside a transaction, the worker might be waiting for the caller.
    while not connection.in_atomic_block and (pk := next(filter(_is_in_hand, begun.all()), None)):
        with database.held(f"job-{pk}", wait=True):
            pass
        run_due(lambda: now, prefixes)


def failed() -> QuerySet[Job]:
    """Return the jobs whose last try raised an error. A job that killed its worker joins them from its next try."""
    return Job.objects.exclude(error="").order_by("pk")


def retry(pk: int, now: datetime) -> bool:
    """Make a failed job due now. Return False, without waiting, if it is gone or a worker is running it."""
    with _lock(pk) as free:
        found = free and failed().filter(pk=pk).update(due_at=now)
    if found:
        transaction.on_commit(wake)
    return bool(found)


def rehearse(now: datetime, prefixes: tuple[str, ...]) -> None:
    """Do the jobs of those kinds that were added at just that instant, in the caller's own transaction."""
    while mine := [job for job in Job.objects.filter(created_at=now).order_by("pk") if job.kind.startswith(prefixes)]:
        for job in mine:
            _handlers[job.kind](job, now)
            job.delete()


def _queue_of(kind: str) -> str:
    return _queues.get(kind, CALCULATION)


def _in_turn(queue: str) -> AbstractContextManager[None]:
    return turns.live() if queue in (LIVE, MAIL, CALLS) else nullcontext()  # an alert is live until it has been sent


def _beginning(prefixes: tuple[str, ...]) -> QuerySet[Job]:
    kinds = [kind for kind in _handlers if kind.startswith(prefixes)]
    return Job.objects.filter(kind__in=kinds) if prefixes else Job.objects.all()


def _is_in_hand(pk: int) -> bool:
    with _lock(pk) as free:
        return not free


def _run_first(jobs: QuerySet[Job], clock: Callable[[], datetime]) -> bool | None:
    """Run the first of those jobs that is due. Return whether it succeeded, or None if there is none."""
    with ExitStack() as hold:
        if not (job := _claim(jobs, clock(), hold)):
            return None
        with tracing.working_for(job.request_id, f"{job.kind} {job.pk}"), _in_turn(_queue_of(job.kind)):
            return _run(job, clock())


def _lock(pk: int) -> AbstractContextManager[bool]:
    return database.held(f"job-{pk}", wait=False)


@transaction.atomic
def _next_due(jobs: QuerySet[Job], now: datetime, hold: ExitStack) -> Job | None:
    """Return the next due job, with its lock in `hold`. The lock dies with this worker, so no lease has to expire."""
    due = jobs.select_for_update(skip_locked=True).filter(due_at__lte=now).order_by("due_at", "pk")
    busy = set(_in_hand)
    while (job := due.exclude(pk__in=busy).first()) and not hold.enter_context(_lock(job.pk)):
        busy.add(job.pk)
    if job:
        _in_hand.add(job.pk)
        hold.callback(_in_hand.discard, job.pk)
        if job.attempts and not job.error:
            job.error = INTERRUPTED
        # The job is put off before it runs, so that one that kills its worker still lets the others through.
        job.due_at = now + min(FIRST_RETRY * 2 ** min(job.attempts, 10), LONGEST_RETRY)
        job.attempts += 1
        job.save(update_fields=["due_at", "attempts", "error"])
    return job


def _claim(jobs: QuerySet[Job], now: datetime, hold: ExitStack) -> Job | None:
    # Looking first spares an idle sweep from taking SQLite's write lock.
    return _next_due(jobs, now, hold) if jobs.filter(due_at__lte=now).exists() else None


def _run(job: Job, now: datetime) -> bool:
    row = Job.objects.filter(pk=job.pk)

    def do() -> bool:
        if job.kind not in _unlocked and not row.select_for_update().first():
            return False  # another worker has finished it
        _handlers[job.kind](job, now)
        row.delete()
        return True

    try:
        if not (do if job.kind in _unlocked else turns.long(do))():
            return False
    except Exception as error:
        logger.exception("%s failed, and will be tried again", job)
        row.update(error=repr(error)[:2000], due_at=job.due_at)
        return False
    logger.info("%s is done", job)
    return True
