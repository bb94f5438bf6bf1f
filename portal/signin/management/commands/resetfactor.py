from django.core.management.base import CommandError
from django.utils import timezone

from portal.accounts.models import User
from portal.signin import factors
from portal.signin.management.named import AccountCommand


class Command(AccountCommand):
    help = "Remove an account's lost second factor and its recovery codes, and end its sessions."

    def act(self, user: User, by: str, why: str) -> str:
        if not factors.remove(user, by, timezone.now(), why):
            raise CommandError(f"{user} has no second factor.")
        then = "must set up another at the next sign-in" if factors.required(user) else "can sign in without one"
        return f"The second factor is removed. {user} {then}."
