"""API tokens: issuing them, and recognising them in a request."""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from django.utils import timezone
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from portal.accounts.models import Token, User
from portal.core import clock

DAYS, MOST_DAYS = 365, 3650
MOST_STAFF_DAYS = 90  # where staff need a second factor, which a token does without
# Higher layers add rules here. Each returns why a token cannot be used, or "".
objections: list[Callable[[Token], str]] = []


def issue(
    user: User,
    now: datetime,
    days: int | None = None,
    *,
    name: str = "",
    read_only: bool = False,
    tables: Sequence[str] = (),
    resources: Sequence[str] = (),
) -> str:
    """Make a token and return its secret, which cannot be shown again."""
    secret = f"tl_{secrets.token_urlsafe(32)}"
    scope = {"read_only": read_only, "tables": list(tables), "resources": list(resources)}
    expires_at = now + timedelta(days=days) if days else None
    user.tokens.create(digest=_digest(secret.encode()), created_at=now, name=name, expires_at=expires_at, **scope)
    return secret


def objection(token: Token) -> str:
    return next(filter(None, (rule(token) for rule in objections)), "")


def _digest(secret: bytes) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret).hexdigest()


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = get_authorization_header(request).partition(b" ")
        if scheme.lower() != b"bearer":
            return None
        token = (
            Token.objects.select_related("user").filter(digest=_digest(secret.strip()), user__is_active=True).first()
        )
        if not token:
            raise AuthenticationFailed("This token is not valid.")
        if token.expires_at and token.expires_at <= timezone.now():
            raise AuthenticationFailed(f"This token expired at {clock.iso(token.expires_at)}.")
        if cause := objection(token):
            raise AuthenticationFailed(cause)
        if token.read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied("This token can only read.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
