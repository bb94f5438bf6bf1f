from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.accounts import installation, operations, tokens
from portal.accounts.models import Customer, Role, Token, User
from portal.accounts.tokens import DAYS
from portal.config import database
from portal.files.errors import printable


class Command(BaseCommand):
    help = "Make an account, and print its password and an API token that lasts a year."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        action = parser.add_mutually_exclusive_group(required=True)
        action.add_argument("--role", choices=Role.values)
        action.add_argument("--reset", action="store_true", help="give an existing account a new password and token")
        parser.add_argument("--customer", help="for an operator or an analyst: the name in the resources table")
        parser.add_argument("--email", default="", help="for a new account: where its notices go")
        parser.add_argument("--reason", default="", help="why, for the audit trail")

    def handle(self, *args: Any, username: str, role: str, reset: bool, customer: str | None, **options: Any) -> None:
        database.prepare()
        if role and role not in installation.roles():
            raise CommandError(f"This installation has no role {role!r}. Its roles: {', '.join(installation.roles())}.")
        by, why = operations.command_user(), printable(options["reason"])
        try:
            if reset:
                made = operations.reset_credentials(
                    User.objects.get(username=username), timezone.now(), by=by, why=why, token_days=DAYS
                )
            else:
                owner = Customer.objects.get(name=customer) if customer else None
                made = operations.add_user(
                    username, role, owner, timezone.now(), options["email"], by=by, why=why, token_days=DAYS
                )
        except User.DoesNotExist:
            raise CommandError(f"There is no account named {username!r}.") from None
        except Customer.DoesNotExist:
            names = ", ".join(map(repr, Customer.objects.order_by("name").values_list("name", flat=True))) or "none"
            raise CommandError(f"There is no customer named {customer!r}. Stored customers: {names}.") from None
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        self.stdout.write(f"Username:  {made.username}\nPassword:  {made.password}\nAPI token: {made.token}")
        if cause := tokens.objection(Token.objects.get(user__username=made.username)):
            self.stderr.write(cause)
