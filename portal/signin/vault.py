"""Encrypting a second factor's secret under a key derived from SECRET_KEY."""

from cryptography.fernet import InvalidToken

from portal.config import sealing

_PURPOSE = b"touchline second factor"


class UnreadableError(Exception):
    """Neither SECRET_KEY nor any of SECRET_KEY_FALLBACKS opens the secret, or it is another account's."""


def seal(secret: str, user_id: int) -> str:
    return sealing.cipher(_PURPOSE).encrypt(f"{user_id} {secret}".encode()).decode()


def unseal(sealed: str, user_id: int) -> str:
    try:
        owner, _, secret = sealing.cipher(_PURPOSE).decrypt(sealed.encode()).decode().partition(" ")
    except InvalidToken:
        raise UnreadableError from None
    if owner != str(user_id):
        raise UnreadableError
    return secret
