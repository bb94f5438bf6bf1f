import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.config import database, program
from portal.files import folder, options, terminal
from portal.files.errors import InputError, printable
from portal.jobs.models import Job
from portal.records import naming, operations, queries


class Command(BaseCommand):
    help = "Store a folder, ZIP or single file: all of it or none. Loading it again changes nothing."
    requires_system_checks = []  # they import every view, which a load does not need

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="see docs/reference/files.md")
        parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
        parser.add_argument(
            "--move-resources", action="store_true", help="let a resource change customer, with all of its history"
        )
        parser.add_argument(
            "--issue-orders", action="store_true", help="give the dispatch orders that past reserves' Limits call for"
        )
        parser.add_argument("--reason", default="", help="why, for the audit trail")
        options.add_folder_arguments(parser)
        options.add_file_arguments(parser)

    def handle(self, *args: Any, path: Path, move_resources: bool, **given: Any) -> None:
        database.prepare()
        try:
            stored = queries.Stored(move_resources=move_resources, now=timezone.now())
            reading = folder.read(path, options.Options.from_arguments(given), stored)
            source = printable(str(path.resolve()))
            changes = operations.store(
                reading.dataset,
                source,
                timezone.now(),
                issue_orders=given["issue_orders"],
                why=printable(given["reason"]),
            )
        except InputError as error:
            raise CommandError(f"Nothing was stored.\n{error}") from None
        naming.remember(reading.other_names, "the load command", timezone.now())
        for notice in reading.notices + changes.notices:
            self.stderr.write(f"Notice: {notice}", style_func=str)

        tallies, waiting = {name: changes.tallies[name] for name in reading.files}, Job.objects.count()
        if given["json"]:
            tables = {name: asdict(tally) for name, tally in tallies.items()}
            self.stdout.write(json.dumps({"tables": tables, "changed": changes.any, "jobs_waiting": waiting}, indent=1))
            return
        rows = [[name, *(f"{count:,}" for count in asdict(tally).values())] for name, tally in tallies.items()]
        self.stdout.write("\n".join(terminal.table(["Table", ">Added", ">Corrected", ">Unchanged"], rows)))
        self.stdout.write("Stored." if changes.any else "Nothing changed.")
        if waiting:
            advice = f"With none running, use {program.NAME} runjobs."
            self.stdout.write(f"A running portal will now update the charges. {advice}")
