import signal
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.backup import operations, summary
from portal.files import progress


class Command(BaseCommand):
    help = "Write the database and every stored file to one archive. The portal can go on running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a new file, or a folder in which to make one named by the time")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        now = timezone.now()
        if path.is_dir():
            path /= f"touchline-{now:%Y%m%dT%H%M%SZ}.zip"
        former = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a stop removes the draft
        try:
            with progress.watched(progress.bar):
                manifest = operations.back_up(path, now)
        except OSError as error:
            raise CommandError(f"No backup was written to {path}: {error}") from None
        finally:
            signal.signal(signal.SIGTERM, former)
        self.stdout.write(f"Wrote {path}: {summary.line(manifest)}.")
        if notices := manifest.notices:
            lead = f"The backup can be restored, but {len(notices)} stored files are wrong. Check TOUCHLINE_HOME."
            raise CommandError("\n".join([lead, *notices[:20]]), returncode=3)
