import argparse
import ipaddress
import logging
import os
import signal
import socket
import tempfile
import threading
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from prometheus_client import multiprocess

from portal.accounts import installation
from portal.config import program
from portal.jobs import supervisor
from portal.ops import connections, server
from portal.ops.metrics import FOLDER_VARIABLE

logger = logging.getLogger(__name__)

MOST_PROCESSES = connections.MOST_PROCESSES


class Command(BaseCommand):
    help = "Start the web server alone, on the port in PORT (default 8000). The portal also needs a worker."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", type=ipaddress.ip_address, default=server.LOOPBACK, help="the address to listen on (127.0.0.1)"
        )
        parser.add_argument("--processes", type=int, help="how many to run (WEB_PROCESSES, or 1)")
        parser.add_argument("--fd", type=int, help=argparse.SUPPRESS)
        parser.add_argument("--until-eof", action="store_true", help="stop when standard input closes")

    def handle(self, *args: Any, host: Any, processes: int | None, fd: int | None, **options: Any) -> None:
        # Uvicorn raises the signal again once it has shut down.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if options["until_eof"]:
            supervisor.stop_at_eof(signal.SIGTERM)
        with suppress(KeyboardInterrupt):
            if fd is None:
                lead(host, connections.web_processes() if processes is None else processes)
            else:
                server.Server().run([socket.socket(fileno=fd)])


def lead(host: ipaddress.IPv4Address | ipaddress.IPv6Address, processes: int) -> None:
    if not 1 <= processes <= MOST_PROCESSES:
        raise CommandError(f"--processes must be from 1 to {MOST_PROCESSES}.", returncode=2)
    if not (host.is_loopback or settings.PRODUCTION):
        raise CommandError("Only production may listen beyond this machine. Set TOUCHLINE_ENV=production.")
    with server.listen(str(host)) as listener:
        server.prepare(processes)
        logger.info("Listening on %s, port %s. Processes: %s.", *listener.getsockname()[:2], processes)
        if not installation.side():  # its log may be kept where many can read it, so it holds no set-up link
            logger.info("This portal is empty. To set it up, run: %s setup", program.NAME)
        connection.close()
        if processes == 1:
            server.Server().run([listener])
            return
        with tempfile.TemporaryDirectory(prefix="touchline-metrics-") as folder:
            os.environ[FOLDER_VARIABLE] = folder
            with supervisor.kept_running(
                "web process",
                ["web", "--fd", str(listener.fileno())],
                count=processes,
                pass_fds=[listener.fileno()],
                grace_seconds=server.GRACE_SECONDS + 2,
                ended=multiprocess.mark_process_dead,
            ):
                threading.Event().wait()
