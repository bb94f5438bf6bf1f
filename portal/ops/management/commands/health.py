from http.client import HTTPConnection, HTTPException
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.ops import heartbeats, server


class Command(BaseCommand):
    help = "Exit with 0 if this machine's web server is ready, or its worker or scheduler has a recent heartbeat."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("part", choices=["web", *heartbeats.ROLES])

    def handle(self, *args: Any, part: str, **options: Any) -> None:
        if part == "web":
            _ask_web()
        elif not heartbeats.pulse(part, timezone.now(), here=True).alive:
            raise CommandError(f"No {part} on this machine has had a heartbeat for {heartbeats.LATE.seconds} seconds.")
        self.stdout.write("ok")


def _ask_web() -> None:
    connection = HTTPConnection(server.LOOPBACK, server.port(), timeout=15)
    try:
        connection.request("GET", "/healthz")
        response = connection.getresponse()
        if response.status != 200:
            raise CommandError(f"The web server answers {response.status}. {response.read(200).decode().strip()}")
    except (OSError, HTTPException) as error:
        raise CommandError(f"The web server does not answer on port {server.port()}: {error}") from None
    finally:
        connection.close()
