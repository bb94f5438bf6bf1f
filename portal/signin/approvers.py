"""The second approver: when one is needed, and who counts as a second person.

Whoever adds an account, or changes how it is reached, may be able to sign in as it. So may whoever could sign in as
them. Two accounts are two people only if nobody could be behind both. This is read from the audit trail, which cannot
be changed.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts import installation
from portal.accounts.models import Role, User
from portal.accounts.operations import announce
from portal.audit.models import Entry

_VOUCHED, _CHANGED = "account.vouched_for", "account.changed"
_TAKING = ("account.added", "account.credentials_reset", "account.second_factor_reset", "account.token_issued")


def threshold() -> Decimal:
    return Decimal(settings.SECOND_APPROVER_ABOVE)


def needed(dollars: Decimal) -> bool:
    """Return whether a change of this size needs a second person. An own copy's estimates never do."""
    return dollars > threshold() and not installation.is_own()


@dataclass(slots=True)
class Custody:
    """Who else could be behind each account. Accounts are keyed by username, which never changes."""

    others: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    latest: dict[str, str] = field(default_factory=dict)  # the last entry that added to an account's others

    def behind(self, name: str) -> set[str]:
        return {name, *self.others[name]}

    def shared(self, one: User, other: User) -> list[str]:
        return sorted(self.behind(one.username) & self.behind(other.username))


def custody() -> Custody:
    found = Custody()
    entries = Entry.objects.filter(action__in=(*_TAKING, _CHANGED, _VOUCHED)).order_by("pk")
    for pk, action, name, by, after in entries.values_list("pk", "action", "subject", "user__username", "after"):
        if action == _VOUCHED:
            found.others[name].clear()
        # The command line is nobody's account. Whoever has it has the database too.
        elif by and by != name and (action in _TAKING or "email" in after or after.get("role") == Role.STAFF):
            found.others[name] |= found.behind(by) - {name}
            found.latest[name] = str(pk)
    return found


def objection(proposer: User, approver: User) -> str:
    """Return why that user cannot be the second approver, or "" if they can."""
    if approver == proposer:
        return "The second approver must be someone else."
    if shared := custody().shared(proposer, approver):
        return (
            f"You cannot be the second approver for {proposer}, because {' and '.join(shared)} could be behind both "
            "accounts, having added one or changed how it signs in. Another member of staff can approve, or can vouch "
            "for the account under Manage, Users."
        )
    return ""


@transaction.atomic
def vouch(user: User, by: User | str, now: datetime, why: str = "", seen: str | None = None) -> None:
    """Record that only its holder can sign in to the account. `seen` is the Custody.latest that was shown.

    Raises ValidationError unless it comes from a second person, or from the command line.
    """
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    found = custody()
    if not (others := sorted(found.others[user.username])):
        raise ValidationError(f"Nobody else has had a hand in {user}'s account, so it needs no vouching for.")
    if isinstance(by, User) and found.shared(user, by):
        raise ValidationError("Only someone who had no hand in this account can vouch for it.")
    if seen not in (None, found.latest[user.username]):
        raise ValidationError("This account has been changed since you opened the page. Check it again.")
    announce(user, "vouched_for", by, now, why=why, before={"could also be": ", ".join(others)})
