"""Invitations and password resets. A link's key is made as it is sent, and only its hash is ever stored."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from portal.accounts import operations as accounts
from portal.accounts.models import Role, User
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.notify import mail
from portal.signin import letters, throttle
from portal.signin.models import Link, Purpose
from portal.signin.throttle import HOUR, Limit

SEND, FIND = "signin.link", "signin.find"
LIFE = {Purpose.INVITATION: timedelta(days=7), Purpose.RESET: HOUR}
GONE = "This link has been used, has expired or was withdrawn."
_WORDS = {
    Purpose.INVITATION: ("You are invited to Touchline", "You have been given an account on Touchline. To set it up"),
    Purpose.RESET: ("Choose a new Touchline password", "A new password was asked for. To choose it"),
}


@transaction.atomic
def offer(user: User, by: User | str, now: datetime, why: str = "") -> None:
    """Email an invitation, or a reset if the account has a password. Earlier links stop working.

    Raises ValidationError if the account can have neither.
    """
    user = _locked(user.pk)
    if user.role == Role.FEED:
        raise ValidationError("A feed has a token and no person, so it cannot be invited.")
    if not user.email:
        raise ValidationError("A link needs an email address to go to.")
    if not user.is_active:
        raise ValidationError("This account is not allowed to sign in.")
    user.links.all().delete()
    _post(user, Purpose.RESET if user.has_usable_password() else Purpose.INVITATION, by, now, why)


def by_hand(user: User, now: datetime) -> str:
    """Return an invitation's address, for a command to print where email may not work yet."""
    key, until = secrets.token_urlsafe(32), now + LIFE[Purpose.INVITATION]
    user.links.create(purpose=Purpose.INVITATION, digest=digest(key), sent_at=now, expires_at=until)
    return _address(key)


@transaction.atomic
def revoke(user: User, by: User, now: datetime, why: str = "") -> None:
    if _locked(user.pk).links.all().delete()[0]:
        accounts.announce(user, "link_revoked", by, now, why=why)


def ask_for_reset(email: str, address: str, now: datetime) -> None:
    """Have a worker find the accounts, so that neither the answer nor its speed reveals any. Raises ThrottledError."""
    # A link lasts as long as it counts here, so whoever uses up the limit leaves the owner a link that works.
    for_email = Limit("resets for an email address", email.upper().casefold(), 3, HOUR)
    throttle.spend([for_email, Limit("resets from an address", throttle.network(address), 10, HOUR)], now)
    queue.add(FIND, {"": {"email": email, "by": f"someone at {address}"}}, now)


def find_accounts(job: Job, now: datetime) -> None:
    found = User.objects.filter(email__iexact=job.payload["email"], is_active=True).exclude(role=Role.FEED)
    for user in found.order_by("pk").select_for_update(no_key=True):
        # Otherwise a reset would revive a withdrawn invitation, or outlast the provider's closing of an account.
        if user.has_usable_password():
            _post(user, Purpose.RESET, job.payload["by"], now)


def _post(user: User, purpose: Purpose, by: User | str, now: datetime, why: str = "") -> None:
    link = user.links.create(purpose=purpose, expires_at=now + LIFE[purpose])
    verb = "invited" if purpose == Purpose.INVITATION else "reset_asked_for"
    accounts.announce(user, verb, by, now, why=why, after={"email": user.email, "expires": link.expires_at})
    queue.add(SEND, {str(link.pk): {}}, now)


def _unsent(job: Job, now: datetime) -> QuerySet[Link]:
    return Link.objects.filter(pk=job.key, expires_at__gt=now, sent_at=None)


def objection(job: Job, now: datetime) -> str:
    """Return why the job's link can no longer be sent, or nothing if it can."""
    if _unsent(job, now).exists():
        return ""
    return (
        "Its link has expired, or was withdrawn by hand or by a change of address. Send a new one from the user's page."
    )


def deliver(job: Job, now: datetime) -> None:
    key, row = secrets.token_urlsafe(32), _unsent(job, now)
    link = row.select_related("user").first()
    if link and row.update(digest=digest(key)):
        subject, opening = _WORDS[Purpose(link.purpose)]
        lines = [
            f"{opening}, open this link:",
            _address(key),
            f"Your username is {link.user}. The link works once, until {clock.wall(link.expires_at)}.",
            "If you did not expect this, you need do nothing.",
        ]
        letters.send(link.user.email, subject, "\n\n".join(lines))
        row.update(sent_at=now)


def find(hashed: str, now: datetime) -> Link | None:
    return Link.objects.filter(digest=hashed, expires_at__gt=now, user__is_active=True).select_related("user").first()


@contextmanager
def using(hashed: str, now: datetime) -> Iterator[Link]:
    """Open a transaction that uses up a link and its account's other links. Raises ValidationError if it is gone."""
    with transaction.atomic():
        if link := find(hashed, now):
            _locked(link.user_id)
        if not (link := find(hashed, now)):  # again, now that nobody else can be using it
            raise ValidationError(GONE)
        link.user.links.all().delete()
        yield link


def choose_password(hashed: str, password: str, now: datetime, *, revoke_tokens: bool = False) -> User:
    with using(hashed, now) as link:
        user = link.user
        user.set_password(password)
        user.save(update_fields=["password"])
        for token in user.tokens.all() if revoke_tokens else ():
            accounts.revoke_token(token, user, now)
        verb = "invitation_accepted" if link.purpose == Purpose.INVITATION else "password_reset"
        accounts.announce(user, verb, user, now, after={"password": "chosen"})
    return user


def digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def _address(key: str) -> str:
    return mail.link(f"{reverse('welcome')}?key={key}")  # in the query, which is not logged


def _locked(pk: int) -> User:
    return User.objects.select_for_update(no_key=True).get(pk=pk)
