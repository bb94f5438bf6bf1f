"""Second factors: an authenticator app's codes (RFC 6238), and recovery codes."""

import base64
import hashlib
import secrets
from datetime import datetime

import pyotp
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.crypto import constant_time_compare

from portal.accounts import installation
from portal.accounts.models import Token, User
from portal.accounts.operations import announce
from portal.signin import vault, visits
from portal.signin.models import Factor

STEP_SECONDS, RECOVERY_CODES = 30, 10
APP, RECOVERY = "an app's code", "a recovery code"


def required(user: User) -> bool:
    return bool(settings.STAFF_NEED_SECOND_FACTOR) and user.manages


def of(user: User) -> Factor | None:
    return Factor.objects.filter(user=user).first()


def token_objection(token: Token) -> str:
    """Return why a token cannot be used, if it would be a way round the second factor."""
    if required(token.user) and not Factor.objects.filter(user=token.user, since_at__lte=token.created_at).exists():
        return "This role's token works only if its account had a second factor when it was issued. Issue a new one."
    return ""


@transaction.atomic
def enrol(user: User, secret: str, code: str, now: datetime, *, replacing: bool, session_key: str | None) -> list[str]:
    """Set up an app, end the user's other sessions, and return new recovery codes. Raises ValidationError."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if (earlier := of(user)) and not replacing:
        raise ValidationError("This account has a second factor already. Sign in again.")
    if (step := _step(secret, _plain(code), now)) is None:
        raise ValidationError("That is not the app's code. Check that the phone's clock is right, and try the next.")
    codes = _recovery_codes()
    values = {"secret": vault.seal(secret, user.pk), "last_step": step, "recovery": [_digest(each) for each in codes]}
    Factor.objects.update_or_create(user=user, defaults=values | {"since_at": earlier.since_at if earlier else now})
    visits.sessions_of(user, but=session_key).delete()
    announce(user, "second_factor_replaced" if earlier else "second_factor_added", user, now)
    return codes


def require_readable(user: User, code: str) -> None:
    """Raises vault.UnreadableError if that is an app's code which cannot be checked. Recovery codes need no key."""
    if _is_from_app(code) and (factor := of(user)):
        vault.unseal(factor.secret, user.pk)


@transaction.atomic
def use(user: User, code: str, now: datetime) -> str:
    """Use up a code, and return what kind it was, or "" for a wrong one."""
    factor = Factor.objects.select_for_update().filter(user=user).first()
    if factor and _is_from_app(code):
        step = _step(vault.unseal(factor.secret, user.pk), _plain(code), now)
        if step is not None and step > factor.last_step:
            factor.last_step = step
            factor.save()
            return APP
    elif factor and _digest(code) in factor.recovery:
        factor.recovery.remove(_digest(code))
        factor.save()
        announce(user, "recovery_code_used", user, now, after={"left": len(factor.recovery)})
        return RECOVERY
    return ""


@transaction.atomic
def renew_recovery_codes(user: User, now: datetime) -> list[str]:
    codes = _recovery_codes()
    Factor.objects.filter(user=user).update(recovery=[_digest(each) for each in codes])
    announce(user, "recovery_codes_replaced", user, now)
    return codes


@transaction.atomic
def remove(user: User, by: User | str, now: datetime, why: str = "") -> bool:
    """Remove a second factor, and return whether there was one. Raises ValidationError for one's own required one."""
    if by == user and required(user):
        raise ValidationError(
            f"{installation.managers_text().capitalize()} must have a second factor. You can move it to another app."
        )
    if not Factor.objects.filter(user=user).delete()[0]:
        return False
    announce(user, "second_factor_removed" if by == user else "second_factor_reset", by, now, why=why)
    return True


@transaction.atomic
def reseal() -> tuple[int, list[str]]:
    """Encrypt every secret under SECRET_KEY. Returns how many were, and the names of those that no key opens."""
    done, unreadable = 0, []
    for factor in Factor.objects.select_for_update().order_by("pk"):
        try:
            factor.secret = vault.seal(vault.unseal(factor.secret, factor.user_id), factor.user_id)
        except vault.UnreadableError:
            unreadable.append(factor.user.username)
        else:
            factor.save()
            done += 1
    return done, unreadable


def _step(secret: str, code: str, now: datetime) -> int | None:
    """Return the time step that has this code. One step either way allows for a phone's clock and slow typing."""
    present, codes = int(now.timestamp()) // STEP_SECONDS, pyotp.HOTP(secret)
    return next((s for s in (present + 1, present, present - 1) if constant_time_compare(codes.at(s), code)), None)


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split()).lower()


def _is_from_app(code: str) -> bool:
    return len(_plain(code)) == 6


def _recovery_codes() -> list[str]:
    made = (base64.b32encode(secrets.token_bytes(10)).decode().lower() for _ in range(RECOVERY_CODES))
    return ["-".join(code[at : at + 4] for at in range(0, 16, 4)) for code in made]


def _digest(code: str) -> str:
    # 80 random bits need no slow hash. With no key in it, the codes outlast a lost SECRET_KEY.
    return hashlib.sha256(_plain(code).encode()).hexdigest()
