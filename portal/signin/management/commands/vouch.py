from django.utils import timezone

from portal.accounts.models import User
from portal.signin import approvers
from portal.signin.management.named import AccountCommand


class Command(AccountCommand):
    help = "Record that only its holder can sign in to an account, so that it counts as a second approver."

    def act(self, user: User, by: str, why: str) -> str:
        approvers.vouch(user, by, timezone.now(), why)
        return f"{user} now counts as a separate person."
