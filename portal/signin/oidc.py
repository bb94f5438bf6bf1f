"""Single sign-on through one OpenID Connect provider: the code flow, with PKCE, state and a nonce."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse

from portal.accounts.models import User
from portal.accounts.operations import announce
from portal.config import database
from portal.notify import mail
from portal.signin.models import Identity

logger = logging.getLogger(__name__)


def begin(request: HttpRequest) -> tuple[str, str]:
    """Return the provider's address to send the browser to, and the state that it will come back with."""
    with _provider() as client:
        back = mail.link(reverse("sso-return"))
        made = client.create_authorization_url(back)
        client.save_authorize_data(request, redirect_uri=back, **made)
        return made["url"], made["state"]


def subject(request: HttpRequest) -> str:
    """Return who the provider says this is. Authlib checks the state, signature, issuer, audience, times and nonce."""
    with _provider() as client:
        found = client.authorize_access_token(request)
        if "id_token" not in found:  # or any "userinfo" is the provider's unsigned word
            raise ValueError("There is no ID token.")
        name = found["userinfo"]["sub"]
        if not (isinstance(name, str) and 0 < len(name) <= 255 and name.isprintable()):
            raise ValueError("The subject is not a short text.")
        return name


@contextmanager
def _provider() -> Iterator[Any]:
    """Make a new client each time, so that a key which the provider has withdrawn is never trusted from a cache."""
    from authlib.integrations.django_client import OAuth  # slow to import, and most installations have no provider

    given = settings.OIDC
    try:
        yield OAuth().register(
            "provider",
            issuer=given["issuer"],
            client_id=given["client_id"],
            client_secret=given["client_secret"],
            server_metadata_url=f"{given['issuer'].rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={"scope": "openid", "code_challenge_method": "S256", "default_timeout": 5},
        )
    except Exception as error:  # another's server can answer anything, and whatever it is must be a refusal
        logger.warning("Single sign-on failed: %.300r", error)
        raise ValidationError("The provider could not be reached, or did not confirm who you are.") from None


def holder(name: str) -> User | None:
    """Return the user with that identity. Email is never matched, because a user can set it to anything."""
    return User.objects.filter(identity__issuer=settings.OIDC["issuer"], identity__subject=name).first()


def is_linked(user: User) -> bool:
    return bool(settings.OIDC) and Identity.objects.filter(user=user, issuer=settings.OIDC["issuer"]).exists()


@transaction.atomic
def link(user: User, name: str, now: datetime) -> None:
    database.lock("identities")
    if holder(name) not in (None, user):
        raise ValidationError("That identity is linked to another account.")
    identity = {"issuer": settings.OIDC["issuer"], "subject": name}
    Identity.objects.update_or_create(user=user, defaults=identity)
    announce(user, "identity_linked", user, now, after=identity)


@transaction.atomic
def unlink(user: User, now: datetime) -> None:
    """Remove a user's link to the provider, unless they have no password and would be left with no way in."""
    if user.has_usable_password() and Identity.objects.filter(user=user).delete()[0]:
        announce(user, "identity_unlinked", user, now)
