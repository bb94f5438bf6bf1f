"""A cookie for a browser that has given an account's password, so that strangers' guesses cannot lock it out.

It grants nothing but a limit of its own, and lapses when the password changes.
"""

import secrets
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac

from portal.accounts.models import User

COOKIE = "touchline_browser"
MOST_ACCOUNTS = 12  # a control room's desk is shared


def known(request: HttpRequest, user: User) -> str | None:
    """Return the browser's mark for that account, if it has one."""
    return next((mark for mark in _marks(request) if constant_time_compare(mark, _mark(user, mark[:16]))), None)


def remember(request: HttpRequest, response: HttpResponse, user: User) -> None:
    mine = known(request, user) or _mark(user, secrets.token_hex(8))
    marks = [mine, *(mark for mark in _marks(request) if mark != mine)][:MOST_ACCOUNTS]
    secure = settings.SESSION_COOKIE_SECURE
    response.set_cookie(COOKIE, ".".join(marks), timedelta(days=365), secure=secure, httponly=True, samesite="Lax")


def _marks(request: HttpRequest) -> list[str]:
    given = request.COOKIES.get(COOKIE, "").split(".")[:MOST_ACCOUNTS]
    return [mark for mark in given if len(mark) == 48 and mark.isascii() and mark.isalnum()]


def _mark(user: User, nonce: str) -> str:
    return nonce + salted_hmac(__name__, f"{nonce} {user.pk} {user.password}", algorithm="sha256").hexdigest()[:32]
