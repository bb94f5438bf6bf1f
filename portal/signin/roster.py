"""The state of each account, for staff's list of users."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q

from portal.accounts.models import Role, User
from portal.signin import approvers, factors
from portal.signin.models import Link, Purpose


@dataclass(frozen=True, slots=True)
class Standing:
    user: User
    link: Link | None  # the latest
    link_expired: bool
    has_password: bool
    has_identity: bool
    has_factor: bool
    needs_factor: bool
    others: list[str]  # for staff: who else could be behind the account
    seen: str  # what a vouching must send back
    can_vouch: bool


def listed(staff: User, now: datetime, chosen: Q) -> list[Standing]:
    users = User.objects.filter(chosen).select_related("customer", "factor", "identity")
    shown = Link.objects.filter(Q(purpose=Purpose.INVITATION) | Q(expires_at__gt=now)).order_by("pk")
    links, custody = {link.user_id: link for link in shown}, approvers.custody()
    return [
        Standing(
            user=user,
            link=(link := links.get(user.pk)),
            link_expired=bool(link and link.expires_at <= now),
            has_password=user.has_usable_password(),
            has_identity=hasattr(user, "identity"),
            has_factor=hasattr(user, "factor"),
            needs_factor=factors.required(user),
            others=sorted(custody.others[user.username]) if user.role == Role.STAFF else [],
            seen=custody.latest.get(user.username, ""),
            can_vouch=not custody.shared(user, staff),
        )
        for user in users.order_by("-is_active", "username")
    ]
