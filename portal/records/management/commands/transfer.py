from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.accounts.models import Customer
from portal.accounts.operations import command_user
from portal.config import database
from portal.files import limits
from portal.files.errors import printable
from portal.records import transfers


class Command(BaseCommand):
    help = "Record that a resource changes owner at the Pacific midnight that starts a day. Each keeps its own period."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("resource")
        parser.add_argument("--to", dest="buyer", metavar="CUSTOMER", help="the new owner")
        parser.add_argument("--from", dest="day", type=date.fromisoformat, metavar="YYYY-MM-DD", help="its first day")
        parser.add_argument("--cancel", action="store_true", help="drop a change whose day has not come")
        parser.add_argument("--reason", default="", help="why, for the audit trail")

    def handle(self, *args: Any, resource: str, buyer: str | None, day: date | None, **options: Any) -> None:
        database.prepare()
        name, by, why, now = printable(resource), command_user(), printable(options["reason"]), timezone.now()
        if options["cancel"]:
            if not transfers.cancel(name, by, why, now):
                raise CommandError(f"No change of owner is planned for {name!r}.")
            self.stdout.write("Cancelled.")
            return
        if not (buyer and day):
            raise CommandError("Give both --to and --from.", returncode=2)
        if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
            raise CommandError(f"The year must be from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")
        if not (customer := Customer.objects.filter(name=printable(buyer)).first()):
            raise CommandError(f"There is no customer named {buyer!r}. Add one under Manage, Customers.")
        try:
            done = transfers.transfer(name, customer, day, by, why, now)
        except ValidationError as error:
            raise CommandError(f"Nothing was changed. {' '.join(error.messages)}") from None
        self.stdout.write(f"{name} {'is' if done else 'will be'} {customer}'s from {day}.")
