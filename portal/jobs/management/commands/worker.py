import os
import signal
import sys
import threading
import warnings
from typing import Any

from celery.beat import Scheduler, Service
from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand, CommandParser
from django.db import connection

from portal import database
from portal.celery import app
from portal.jobs import queue


class Command(BaseCommand):
    help = "Start a Celery worker with its sweeper. It uses one core; start more of them to use more."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--until-eof", action="store_true", help="stop when standard input closes")

    def handle(self, *args: Any, until_eof: bool, **options: Any) -> None:
        database.prepare()
        connection.close()
        if until_eof:
            threading.Thread(target=_stop_at_eof, daemon=True).start()
        # Celery spends eight lines warning root of pickled messages, and this worker accepts only JSON.
        warnings.simplefilter("ignore", SecurityWarning)
        queue.wake()
        # Celery's usual scheduler would keep files in the current folder.
        sweeper = Service(app, max_interval=1, scheduler_cls=Scheduler)
        threading.Thread(target=sweeper.start, name="sweeper", daemon=True).start()
        app.worker_main(
            ["--quiet", "worker", "--pool=solo", "--without-mingle", "--without-gossip", "--without-heartbeat"]
        )


def _stop_at_eof() -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    # A job's transaction rolls back and the job stays due, so there is nothing to wait for.
    os.kill(os.getpid(), signal.SIGKILL)
