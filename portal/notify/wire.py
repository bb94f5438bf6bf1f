"""The one way out for a call-out other than email. Every request is checked here against the installer's hosts.

It follows no redirect, and takes no proxy or password from the environment. Its errors hold no part of an address.
"""

import ssl
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import requests
import urllib3
from django.conf import settings
from urllib3 import exceptions
from urllib3.util import Url, parse_url

TIMEOUT = urllib3.Timeout(connect=5, read=10)
_MOST_READ = 1024  # bytes of an answer
_TRY_LATER = (408, 425, 429)
_MEANINGS = {
    401: "it does not accept the key",
    403: "it does not accept the key",
    404: "it does not know this address",
    410: "this address has been withdrawn",
    429: "it is getting too many messages",
}


class SendError(Exception):
    """The message did not arrive, and may on another try. The text is safe to store, show and log."""


class RefusedError(SendError):
    """Another try would fail in the same way."""


class NoAnswerError(SendError):
    """The request may have left, so nobody knows whether the message arrived."""


def allowed(service: str, url: str) -> Url:
    """Return the address's parts, as the connection will read them, if the service may reach its host."""
    if service not in settings.CALLOUT_HOSTS:
        raise RefusedError("This installation does not allow that service.")
    try:
        parts = parse_url(url)
    except ValueError:
        parts = Url()
    if not (parts.host and parts.scheme in ("http", "https")):
        raise RefusedError("That is not a web address. It should begin with https://.")
    port = parts.port if parts.port is not None else 443 if parts.scheme == "https" else 80
    for scheme, name, its_port in settings.CALLOUT_HOSTS[service]:
        fits = parts.host.endswith(name[1:]) if name.startswith("*.") else parts.host == name
        if fits and (scheme, its_port) == (parts.scheme, port):
            return parts
    raise RefusedError("This installation does not allow that host for this service.")


@dataclass(frozen=True)
class Answer:
    status_code: int
    content: bytes
    text: ClassVar[str] = ""  # pywebpush reads these two, only to log them
    headers: ClassVar[dict[str, str]] = {}


@dataclass(frozen=True)
class Client:
    """The part of `requests` that Apprise's plugins and pywebpush call, for one service."""

    service: str
    codes: ClassVar[Any] = requests.codes
    RequestException: ClassVar[type[Exception]] = requests.RequestException

    def post(self, url: str, **options: Any) -> Answer:
        return self.request("POST", url, **options)

    def request(self, method: str, url: str, **options: Any) -> Answer:
        # The caller's wishes about time limits, redirects and certificates are left out.
        content = {name: options.get(name) for name in ("data", "params", "headers", "auth")}
        request = requests.Request(method, url, **content).prepare()
        allowed(self.service, str(request.url))
        try:
            answer = _exchange(request)
        except (exceptions.ConnectTimeoutError, exceptions.ProxyError):
            raise SendError("No connection could be made to the service.") from None
        except exceptions.HTTPError as error:
            if error.args and isinstance(error.args[0], ssl.SSLCertVerificationError):
                raise SendError("The service's certificate is not trusted.") from None
            raise NoAnswerError("The service did not answer.") from None
        return _accepted(answer)


def _exchange(request: requests.PreparedRequest) -> Answer:
    proxy, trusted = settings.CALLOUT_PROXY, authorities()
    pool = urllib3.ProxyManager(proxy, ssl_context=trusted) if proxy else urllib3.PoolManager(ssl_context=trusted)
    with (
        pool,
        pool.urlopen(
            str(request.method),
            str(request.url),
            body=request.body,
            headers=dict(request.headers),
            redirect=False,
            retries=False,
            timeout=TIMEOUT,
            preload_content=False,
        ) as response,
    ):
        return Answer(response.status, response.read(_MOST_READ, decode_content=False))


@cache
def authorities() -> ssl.SSLContext:
    """Return the system's certificate authorities. Loading them takes far longer than a request does."""
    return ssl.create_default_context()


def _accepted(answer: Answer) -> Answer:
    # The service's own words are left out, because they often quote the address or the phone number.
    status = answer.status_code
    if 200 <= status <= 299:
        return answer
    meaning = "a redirect, which is never followed" if 300 <= status <= 399 else _MEANINGS.get(status)
    words = f"The service answered {status}: {meaning}." if meaning else f"The service answered {status}."
    raise SendError(words) if status >= 500 or status in _TRY_LATER else RefusedError(words)
