"""What the commands that act on one account share."""

from abc import ABC, abstractmethod
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser

from portal.accounts import operations
from portal.accounts.models import User
from portal.config import database
from portal.files.errors import printable


class AccountCommand(BaseCommand, ABC):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--reason", default="", help="why, for the audit trail")

    def handle(self, *args: Any, username: str, reason: str, **options: Any) -> str:
        database.prepare()
        try:
            return self.act(
                User.objects.get(username=printable(username)), operations.command_user(), printable(reason)
            )
        except User.DoesNotExist:
            raise CommandError(f"There is no account named {username!r}.") from None
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None

    @abstractmethod
    def act(self, user: User, by: str, why: str) -> str:
        """Carry out the command for that user, and return what to print."""
