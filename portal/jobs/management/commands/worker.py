import gc
import signal
import threading
import warnings
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management.base import BaseCommand, CommandParser
from django.db import connection

from portal.celery import app
from portal.config import database
from portal.jobs import presence, queue, supervisor, waking


class Command(BaseCommand):
    help = "Start a Celery worker, with a thread for each queue. It uses one core; start more of them to use more."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--until-eof", action="store_true", help="stop when standard input closes")
        parser.add_argument("--no-scheduler", action="store_true", help="leave the sweeps to the scheduler command")
        parser.add_argument(
            "--queues", nargs="+", choices=queue.QUEUES, default=queue.QUEUES, help="take only these queues' work"
        )

    def handle(self, *args: Any, until_eof: bool, no_scheduler: bool = False, **options: Any) -> None:
        database.prepare()
        connection.close()
        if until_eof:
            supervisor.stop_at_eof(signal.SIGKILL)  # a job rolls back and stays due, so there is nothing to wait for
        # Celery spends eight lines warning root of pickled messages, and this worker accepts only JSON.
        warnings.simplefilter("ignore", SecurityWarning)
        queues = list(dict.fromkeys(options.get("queues", queue.QUEUES)))
        if no_scheduler:
            presence.announce(presence.WORKER, *queues)
        else:
            presence.announce(presence.WORKER, *queues, presence.SCHEDULER)
            threading.Thread(target=waking.scheduler().start, name="sweeper", daemon=True).start()
        gc.freeze()  # or each full collection in a long job would walk all the loaded code
        alone = ["--pool=solo", "--without-mingle", "--without-gossip", "--without-heartbeat"]
        app.worker_main(["--quiet", "worker", *alone, f"--queues={','.join(queues)}"])
