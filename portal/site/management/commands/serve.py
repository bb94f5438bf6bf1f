import signal
import threading
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import timezone

from portal.accounts import installation
from portal.accounts.operations import Credentials
from portal.config import program
from portal.demo import seed, simulator
from portal.files import terminal
from portal.jobs import supervisor
from portal.ops import server
from portal.signin import setup

HOST = server.LOOPBACK


class Command(BaseCommand):
    help = "Start the portal and a Celery worker, on the port in PORT (default 8000)."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add the simulated customers and their accounts")
        parser.add_argument("--own", action="store_true", help="with --demo, show a customer's own copy")
        parser.add_argument("--no-simulator", action="store_true", help="with --demo, post no simulated live data")

    def handle(self, *args: Any, demo: bool, no_simulator: bool, **options: Any) -> None:
        # Uvicorn raises the signal again once it has shut down. As an exception, that still stops the worker.
        # A script's background job starts with SIGINT ignored, so one sent before uvicorn listens would be lost.
        for each in (signal.SIGTERM, signal.SIGINT):
            signal.signal(each, signal.default_int_handler)
        if options["own"] and not demo:
            raise CommandError(f"--own goes with --demo. For a real copy, run: {program.NAME} setup", returncode=2)
        try:
            if demo:
                seed.refuse_in_production()
            with server.listen() as listener, suppress(KeyboardInterrupt):
                server.prepare()
                with supervisor.worker():
                    accounts = seed.seed(timezone.now(), own=options["own"]) if demo else []
                    invitation = setup.invitation()
                    connection.close()
                    web, port = server.Server(), listener.getsockname()[1]
                    self._announce(port, accounts, invitation)
                    with _feed(port, [] if no_simulator else accounts) as web.stopping, _collector(accounts):
                        web.run([listener])
        except seed.RefusedError as error:
            raise CommandError(error) from None

    def _announce(self, port: int, accounts: list[Credentials], invitation: str) -> None:
        store = "Postgres" if connection.vendor == "postgresql" else f"SQLite in {settings.HOME}"
        broker = "Redis" if settings.REDIS_URL else "the filesystem broker"
        url = settings.PUBLIC_URL if settings.PRODUCTION else f"http://{HOST}:{port}"
        lines = ["", f"Touchline is at {url}/", f"It uses {store}, and a Celery worker on {broker}.", ""]
        if invitation:
            lines += [invitation, ""]
        if accounts:
            rows = [[each.username, each.password, each.role, each.customer or ""] for each in accounts]
            lines += ["Demo accounts. The demo's data is simulated.", ""]
            lines += [*terminal.table(["Username", "Password", "Role", "Customer"], rows), ""]
            lines += [f"Their API tokens are in {seed.accounts_path()}"]
        print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)


def _collector(demo_accounts: list[Credentials]) -> AbstractContextManager[None]:
    sources = settings.HOME / "sources.toml"
    if demo_accounts or not sources.exists():
        return nullcontext()
    return supervisor.kept_running("collector", ["collect", str(sources), "--wait"], grace_seconds=10)


def _feed(port: int, accounts: list[Credentials]) -> AbstractContextManager[threading.Event]:
    if not accounts:
        return nullcontext(threading.Event())
    tokens = {each.role: each.token for each in reversed(accounts)}
    return simulator.running(
        simulator.over_http(f"http://{HOST}:{port}", tokens["feed"], tokens[installation.manager()])
    )
