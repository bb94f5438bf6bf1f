"""Encrypting a second factor's secret under a key derived from SECRET_KEY."""

import base64

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.utils.encoding import force_bytes


class UnreadableError(Exception):
    """Neither SECRET_KEY nor any of SECRET_KEY_FALLBACKS opens the secret, or it is another account's."""


def seal(secret: str, user_id: int) -> str:
    return _keys().encrypt(f"{user_id} {secret}".encode()).decode()


def unseal(sealed: str, user_id: int) -> str:
    try:
        owner, _, secret = _keys().decrypt(sealed.encode()).decode().partition(" ")
    except InvalidToken:
        raise UnreadableError from None
    if owner != str(user_id):
        raise UnreadableError
    return secret


def _keys() -> MultiFernet:
    keys = (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    derived = (HKDF(SHA256(), 32, None, b"touchline second factor").derive(force_bytes(key)) for key in keys)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(each)) for each in derived])
