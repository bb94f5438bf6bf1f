"""The settings that differ in production, where the portal faces a network from behind a TLS proxy."""

import os
import re
from typing import Any

from portal.config import environment

MAKE_A_KEY = "Make one with: python3 -c 'import secrets; print(secrets.token_urlsafe(50))'"
_ORIGIN = re.compile(r"https://(?P<host>[a-z0-9]([a-z0-9.-]*[a-z0-9])?|\[[0-9a-f:]+\])(:(?P<port>[0-9]{1,5}))?/?")


def settings() -> dict[str, Any]:
    key = environment.text("SECRET_KEY")
    if not key:
        raise SystemExit(f"Production needs SECRET_KEY or SECRET_KEY_FILE. {MAKE_A_KEY}")
    _require_strong("SECRET_KEY", key)
    for old in environment.text("SECRET_KEY_FALLBACKS").split():
        _require_strong("Each of SECRET_KEY_FALLBACKS", old)
    origin = _ORIGIN.fullmatch(os.environ.get("PUBLIC_URL", "").lower())
    if not origin or not 0 < int(origin["port"] or 443) <= 65535:
        raise SystemExit("Production needs PUBLIC_URL, with https and no path, such as https://touchline.example.com.")
    url = origin[0].removesuffix("/").removesuffix(":443")  # as browsers write an origin
    return {
        "SECRET_KEY": key,
        "PUBLIC_URL": url,
        "ALLOWED_HOSTS": [origin["host"]],
        "CSRF_TRUSTED_ORIGINS": [url],
        "SECURE_SSL_REDIRECT": True,
        "SECURE_SSL_HOST": url.removeprefix("https://"),
        "SECURE_HSTS_SECONDS": 365 * 24 * 3600,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
        "SECURE_HSTS_PRELOAD": True,
    }


def _require_strong(name: str, key: str) -> None:
    if len(key) < 50 or len(set(key)) < 12 or key.startswith("django-insecure-"):
        raise SystemExit(f"{name} must be random, and at least 50 characters long. {MAKE_A_KEY}")
