import sys
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction
from django.utils import timezone

from portal.accounts import installation, operations
from portal.accounts.models import User
from portal.config import database, program
from portal.demo import seed
from portal.signin import factors, links


class Command(BaseCommand):
    help = "Make the first staff account, and print a link at which to choose its password. It asks no questions."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--email", default="", help="where its notices and password resets go")
        parser.add_argument("--password-stdin", action="store_true", help="read a password instead of printing a link")

    def handle(self, *args: Any, username: str, email: str, password_stdin: bool, **options: Any) -> str:
        password = sys.stdin.readline(4096).rstrip("\r\n") if password_stdin else None
        database.prepare()
        try:
            return _make(username, email, password)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None


@transaction.atomic
def _make(username: str, email: str, password: str | None) -> str:
    database.lock("first admin")
    real = User.objects.exclude(username__in=seed.USERNAMES)
    if first := real.filter(role=installation.manager(), is_active=True).order_by("pk").first():
        way_back = f"To get back in, run: {program.NAME} adduser {first} --reset"
        raise ValidationError(f"There is {installation.managers_text()} already. {way_back}")
    now = timezone.now()
    user = operations.add_account(
        username, installation.manager(), None, now, email, by=operations.command_user(), why="firstadmin"
    )
    then = " Have an authenticator app ready." if factors.required(user) else ""
    if password is None:
        return (
            f"Open this link to choose {user}'s password. It works once, for a week.{then}\n{links.by_hand(user, now)}"
        )
    validate_password(password, user)
    user.set_password(password)
    user.save()
    return f"{user} can now sign in.{then}"
