"""The one Celery task. It serves as the wake-up and as the sweeper, and is harmless to lose or to repeat."""

import logging
import threading
import time
from typing import Any

from celery import signals
from django.db import connection
from django.utils import timezone

from portal.celery import app
from portal.jobs import queue

logger = logging.getLogger(__name__)

SILENCE_SECONDS = 3  # a little longer than between two sweeps
_working = threading.Lock()
_finished_at = time.monotonic()


@app.task
def run_due() -> None:
    with _working:
        _work()


def _work() -> None:
    global _finished_at
    try:
        queue.sweep(timezone.now())
        queue.run_due()
    finally:
        _finished_at = time.monotonic()


@signals.worker_init.connect
def _start_standing_in(**sent: Any) -> None:
    threading.Thread(target=_stand_in, name="stand-in", daemon=True).start()


def _stand_in() -> None:
    """Keep the worker sweeping and running jobs while no sweep arrives through the broker."""
    while True:
        time.sleep(0.5)
        with _working:
            if time.monotonic() - _finished_at >= SILENCE_SECONDS:
                try:
                    _work()
                except Exception:
                    logger.exception("The jobs could not be read, and will be tried again")
                finally:
                    connection.close()
