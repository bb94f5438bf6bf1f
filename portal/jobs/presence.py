"""Workers and schedulers say that they are alive, for whoever keeps watch."""

import logging
import threading
import time

from django.db import close_old_connections, connection
from django.dispatch import Signal
from django.utils import timezone

logger = logging.getLogger(__name__)

WORKER, SCHEDULER = "worker", "scheduler"
EVERY_SECONDS = 10
# This is sent with `roles` and `now`, from its own thread, so that a long job does not look like a death.
alive = Signal()


def announce(*roles: str) -> None:
    def run() -> None:
        while True:
            try:
                close_old_connections()
                alive.send(None, roles=roles, now=timezone.now())
            except Exception as error:
                logger.info("The heartbeat could not be stored: %s", error)
                connection.close()
            time.sleep(EVERY_SECONDS)

    threading.Thread(target=run, name="presence", daemon=True).start()
