import signal
from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand
from django.db import connection

from portal.config import database
from portal.jobs import presence, waking


class Command(BaseCommand):
    help = "Wake a worker every two seconds, for workers that were started with --no-scheduler."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            database.prepare()
            connection.close()
            presence.announce(presence.SCHEDULER)
            waking.scheduler().start()
