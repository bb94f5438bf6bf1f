import errno
import os
import signal
import socket
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

import uvicorn
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import timezone

from portal import database
from portal.accounts.operations import Credentials
from portal.demo import seed, simulator
from portal.files import terminal
from portal.jobs import supervisor
from portal.live.hub import hub

HOST = "127.0.0.1"


class Command(BaseCommand):
    help = "Start the portal and a Celery worker, on the port in PORT (default 8000)."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add the simulated customers and their accounts")
        parser.add_argument("--no-simulator", action="store_true", help="with --demo, post no simulated live data")

    def handle(self, *args: Any, demo: bool, no_simulator: bool, **options: Any) -> None:
        # Uvicorn raises the signal again once it has shut down. As an exception, that still stops the worker.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with _listen() as listener, suppress(KeyboardInterrupt):
            database.prepare()
            with supervisor.worker():
                try:
                    accounts = seed.seed(timezone.now()) if demo else []
                except seed.NameTakenError as error:
                    raise CommandError(error) from None
                connection.close()
                config = uvicorn.Config(
                    "portal.asgi:application",
                    log_config=None,
                    access_log=False,
                    lifespan="off",
                    timeout_graceful_shutdown=3,
                )
                config.load()
                port = listener.getsockname()[1]
                self._announce(port, accounts)
                with _feed(port, [] if no_simulator else accounts) as stopping:
                    _Server(config, stopping).run([listener])

    def _announce(self, port: int, accounts: list[Credentials]) -> None:
        store = "Postgres" if connection.vendor == "postgresql" else f"SQLite in {settings.HOME}"
        broker = "Redis" if settings.REDIS_URL else "the filesystem broker"
        lines = ["", f"Touchline is at http://{HOST}:{port}/", f"It uses {store}, and a Celery worker on {broker}.", ""]
        if accounts:
            rows = [[each.username, each.password, each.role, each.customer or ""] for each in accounts]
            lines += ["Demo accounts. The demo's data is simulated.", ""]
            lines += [*terminal.table(["Username", "Password", "Role", "Customer"], rows), ""]
            lines += [f"Their API tokens are in {seed.accounts_path()}"]
        print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, stopping: threading.Event) -> None:
        super().__init__(config)
        self.stopping = stopping

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.stopping.set()
        hub.close()  # uvicorn waits for every response to end, and a stream never would
        await super().shutdown(sockets)


def _feed(port: int, accounts: list[Credentials]) -> AbstractContextManager[threading.Event]:
    if not accounts:
        return nullcontext(threading.Event())
    tokens = {each.role: each.token for each in reversed(accounts)}
    return simulator.running(simulator.over_http(f"http://{HOST}:{port}", tokens["feed"], tokens["staff"]))


def _listen() -> socket.socket:
    """Take the port before anything else, so that a taken one fails at once."""
    port = os.environ.get("PORT") or "8000"
    if not (port.isascii() and port.isdigit() and int(port[:6]) <= 65535):
        raise CommandError(f"PORT must be a number from 0 to 65535, and is {port!r}.")
    try:
        listener = socket.create_server((HOST, int(port)))
    except OSError as error:
        cause = (
            "is already in use"
            if error.errno == errno.EADDRINUSE
            else f"cannot be used ({os.strerror(error.errno or 0)})"
        )
        raise CommandError(f"Port {port} {cause}. Choose another, as in: PORT=8080 ./run") from None
    # Asyncio sets this only on sockets of its own making. Without it, each response waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
