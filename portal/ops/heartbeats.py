"""Storing and reading the heartbeats of workers and schedulers."""

import os
import socket
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Max, Q

from portal.config import turns
from portal.jobs import presence, queue
from portal.ops.models import Heartbeat

ROLES = (presence.WORKER, presence.SCHEDULER)
LATE = timedelta(seconds=45)
FORGOTTEN = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class Pulse:
    role: str
    alive: int
    last_at: datetime | None


@turns.live()
@transaction.atomic
def beat(roles: Iterable[str], now: datetime, **kwargs: Any) -> None:
    process = {"host": socket.gethostname(), "pid": os.getpid()}
    for role in roles:
        if not Heartbeat.objects.filter(role=role, **process).update(beat_at=now):
            Heartbeat.objects.filter(role=role, beat_at__lt=now - FORGOTTEN).delete()
            Heartbeat.objects.create(role=role, beat_at=now, **process)


def unserved(now: datetime) -> list[str]:
    """Return the queues that no living worker takes, although some worker is taking another."""
    served = set(
        Heartbeat.objects.filter(role__in=queue.QUEUES, beat_at__gte=now - LATE).values_list("role", flat=True)
    )
    return [name for name in queue.QUEUES if served and name not in served]


def pulse(role: str, now: datetime, *, here: bool = False) -> Pulse:
    rows = Heartbeat.objects.filter(role=role, **{"host": socket.gethostname()} if here else {})
    return Pulse(role, **rows.aggregate(alive=Count("pk", filter=Q(beat_at__gte=now - LATE)), last_at=Max("beat_at")))
