"""The one Celery task, and the threads that it wakes. A message is harmless to lose or to repeat."""

import logging
import sys
import threading
import time
from typing import Any

from celery import signals
from django.db import close_old_connections, connection
from django.utils import timezone

from portal.celery import app
from portal.jobs import queue

logger = logging.getLogger(__name__)

SILENCE_SECONDS = 3  # a little longer than between two of the scheduler's messages
SWEEP_SECONDS = 1
_stopping = threading.Event()


class _Lane(threading.Thread):
    """Runs one queue's jobs and sweeps when it is woken, and by itself while no message comes through the broker."""

    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.woken, self._swept_at = threading.Event(), 0.0

    def run(self) -> None:
        while not _stopping.is_set():
            self.woken.clear()
            try:
                close_old_connections()
                self._work()
            except Exception:
                logger.exception("The jobs could not be read, and will be tried again")
                connection.close()
            self.woken.wait(SILENCE_SECONDS)

    def _work(self) -> None:
        while not _stopping.is_set():
            if time.monotonic() - self._swept_at >= SWEEP_SECONDS:
                queue.sweep(timezone.now(), [self.name])
                self._swept_at = time.monotonic()
            if not queue.run_next(self.name):
                return


_lanes: dict[str, _Lane] = {}


@app.task
def run_due(name: str = queue.CALCULATION) -> None:
    """Wake that queue's thread. Called outside a worker, do all the waiting work."""
    if lane := _lanes.get(name):
        lane.woken.set()
    else:
        queue.sweep(timezone.now())
        queue.run_due()


@signals.celeryd_after_setup.connect
def _start_lanes(**sent: Any) -> None:
    sys.setswitchinterval(0.001)  # or each live query would wait 5 ms for a calculation to let go of the interpreter
    taken = list(app.amqp.queues.consume_from)
    for name in [*taken, queue.CALLS] if queue.LIVE in taken else taken:
        _lanes[name] = _Lane(name)
        _lanes[name].start()


@signals.worker_shutdown.connect
def _finish_jobs_in_hand(**sent: Any) -> None:
    _stopping.set()
    for lane in _lanes.values():
        lane.woken.set()
        lane.join()
