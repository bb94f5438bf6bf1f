"""Keys for the secrets that are stored encrypted. Each purpose has its own, derived from SECRET_KEY."""

import base64

from cryptography.fernet import Fernet, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.utils.encoding import force_bytes


def derived(purpose: bytes) -> list[bytes]:
    """Return 32 bytes for SECRET_KEY, and then for each of SECRET_KEY_FALLBACKS."""
    keys = (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)
    return [HKDF(SHA256(), 32, None, purpose).derive(force_bytes(key)) for key in keys]


def cipher(purpose: bytes) -> MultiFernet:
    """Return a cipher that encrypts under the present key, and decrypts under that one or an earlier one."""
    return MultiFernet([Fernet(base64.urlsafe_b64encode(each)) for each in derived(purpose)])
