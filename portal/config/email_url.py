"""EMAIL_URL as Django's settings."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_MICROSOFT = "microsoft365"
# Microsoft's clouds for governments have other hosts, which the URL's query can name.
_MICROSOFT_HOSTS = {"login": "login.microsoftonline.com", "graph": "graph.microsoft.com"}
_HOW = (
    "EMAIL_URL must look like smtp+tls://user:password@host:587, or use smtp or smtps. "
    f"For Microsoft 365 it is {_MICROSOFT}://client-id:client-secret@tenant-id."
)


def settings(url: str, folder: Path) -> dict[str, Any]:
    """Return Django's email settings for the URL. With no URL, each message is written to a file in the folder."""
    if not url:
        return {"EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend", "EMAIL_FILE_PATH": folder}
    try:
        parts = urlsplit(url)
        if not parts.hostname:
            raise ValueError
        service = _microsoft(parts) if parts.scheme == _MICROSOFT else _smtp(parts)
    except ValueError:
        raise SystemExit(_HOW) from None
    return service | {
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_TIMEOUT": 10,
    }


def sender(url: str, given: str) -> str:
    """Return the From address, given EMAIL_URL and EMAIL_FROM."""
    if urlsplit(url).scheme == _MICROSOFT and "@" not in given:
        raise SystemExit("With Microsoft 365, EMAIL_FROM must be the address of the mailbox that sends.")
    return given or "touchline@localhost"


def _smtp(parts: SplitResult) -> dict[str, Any]:
    if parts.scheme not in _PORTS:
        raise ValueError
    return {
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": parts.port or _PORTS[parts.scheme],
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtps",
    }


def _microsoft(parts: SplitResult) -> dict[str, Any]:
    hosts = _MICROSOFT_HOSTS | dict(parse_qsl(parts.query))
    known = hosts.keys() == _MICROSOFT_HOSTS.keys() and all(re.fullmatch(r"[\w.:-]+", each) for each in hosts.values())
    if not (parts.username and parts.password and known):
        raise ValueError
    return {
        "EMAIL_BACKEND": "portal.notify.microsoft.EmailBackend",
        "EMAIL_TOKEN_URL": f"https://{hosts['login']}/{parts.hostname}/oauth2/v2.0/token",
        "EMAIL_GRAPH_URL": f"https://{hosts['graph']}",
    }
