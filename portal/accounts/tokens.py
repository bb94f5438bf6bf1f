"""API tokens: issuing them, and recognising them in a request."""

import hashlib
import secrets
from datetime import datetime

from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from portal.accounts.models import Token, User


def issue(user: User, now: datetime) -> str:
    """A new token, which cannot be shown again."""
    secret = f"tl_{secrets.token_urlsafe(32)}"
    Token.objects.create(user=user, digest=_digest(secret.encode()), created_at=now)
    return secret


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
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
