from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from portal.backup import archive, operations, summary
from portal.files import progress
from portal.files.errors import InputError, printable


class Command(BaseCommand):
    help = (
        "Put a backup into an empty database, SQLite or Postgres: all of it or none. Do this before the portal starts."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="an archive that the backup command wrote")
        parser.add_argument("--check", action="store_true", help="only check the archive, and store nothing")
        parser.add_argument(
            "--new-key",
            action="store_true",
            help="keep this installation's secret key, though second factors then fail",
        )

    def handle(self, *args: Any, path: Path, check: bool, new_key: bool, **options: Any) -> None:
        try:
            with archive.read(path) as reader, progress.watched(progress.bar):
                if check:
                    operations.check(reader)
                    notices = reader.manifest.notices
                else:
                    notices = operations.restore(reader, new_key=new_key)
        except InputError as error:
            raise CommandError(error) from None
        except OSError as error:
            raise CommandError(f"Nothing was restored: {error}") from None
        for notice in notices:
            self.stderr.write(f"Notice: {printable(notice)}", style_func=str)
        self.stdout.write(f"{'The backup is intact:' if check else 'Restored'} {summary.line(reader.manifest)}.")
