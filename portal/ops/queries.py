"""Queries that the status page and the metrics share."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Count, Min, Q

from portal.config import disk
from portal.jobs import queue
from portal.jobs.models import Job

BEHIND = timedelta(minutes=5)


@dataclass(frozen=True, slots=True)
class Backlog:
    """The jobs of one kind. A failed one is also either due or later."""

    kind: str
    due: int
    later: int
    failed: int
    oldest_due_at: datetime | None


def backlogs(now: datetime) -> list[Backlog]:
    due = Q(due_at__lte=now)
    failed = dict(queue.failed().order_by().values_list("kind").annotate(Count("pk")))
    rows = Job.objects.values("kind").annotate(
        due=Count("pk", filter=due), later=Count("pk", filter=~due), oldest_due_at=Min("due_at", filter=due)
    )
    return [Backlog(failed=failed.get(row["kind"], 0), **row) for row in rows.order_by("kind")]


def redis_answers() -> bool | None:
    """Return whether Redis answers, or None if there is no Redis."""
    if not settings.REDIS_URL:
        return None
    from redis import Redis, RedisError  # slow to import, and the embedded default does not need it

    try:
        with Redis.from_url(settings.REDIS_URL, retry=None, socket_connect_timeout=1, socket_timeout=1) as client:
            return bool(client.ping())
    except RedisError:
        return False


def free_bytes() -> int:
    return disk.free()
