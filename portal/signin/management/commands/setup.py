from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.accounts import operations
from portal.accounts.models import Side
from portal.config import database, program
from portal.signin import factors, links, setup

_WHOSE = """\
Whose portal is this? It cannot be changed later.
  1  A customer's own copy, to watch plants, check BPA's bills and claim what is wrong
  2  The grid operator's, to issue statements and decide disputes
Type 1 or 2: """


class Command(BaseCommand):
    help = "Make a new portal a customer's own copy or the grid operator's, and print its first account's link."

    def add_arguments(self, parser: CommandParser) -> None:
        whose = parser.add_mutually_exclusive_group()
        whose.add_argument(
            "--own", action="append", metavar="CUSTOMER", help="this company's own copy; an agent repeats it for each"
        )
        whose.add_argument("--operator", action="store_true", help="the grid operator's")
        parser.add_argument("--username", default="admin", help="the first account's (admin)")
        parser.add_argument("--email", default="", help="where its alerts and password resets go")

    def handle(self, *args: Any, own: list[str] | None, operator: bool, username: str, email: str, **more: Any) -> str:
        database.prepare()
        try:
            setup.refuse_if_set_up()  # before any question is asked
            side, companies = (Side.OWN, own) if own else (Side.OPERATOR, []) if operator else _ask()
            user = setup.set_up(side, companies, username, email, operations.command_user(), timezone.now())
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        except EOFError:
            raise CommandError('Say whose portal this is, with --own "COMPANY" or --operator.') from None
        then = " Have an authenticator app ready." if factors.required(user) else ""
        return (
            f"This portal is now {side.label.lower()}. Start it with: {program.NAME} serve\n"
            f"Then open this link to choose {user}'s password. It works once, for a week.{then}\n"
            f"{links.by_hand(user, timezone.now())}"
        )


def _ask() -> tuple[Side, list[str]]:
    while (answer := input(_WHOSE).strip()) not in ("1", "2"):
        continue
    if answer == "2":
        return Side.OPERATOR, []
    companies = [input("The company's name: ")]
    while another := input("If you are an agent, another company's name. Otherwise, press Enter: ").strip():
        companies.append(another)
    return Side.OWN, companies
