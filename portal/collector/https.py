"""The collector's HTTP client, which always verifies TLS."""

from pathlib import Path
from urllib.parse import urljoin, urlsplit

import requests

from portal.collector.settings import is_loopback

TIMEOUT = 10, 120  # seconds to connect, and between two pieces of an answer


def session(
    url: str, ca_file: Path | None, *, token: str | None = None, login: tuple[str, str] | None = None
) -> requests.Session:
    def bearer(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {token}"
        return request

    client = requests.Session()
    # The environment's own bundle of authorities would outrank `ca_file`, and its proxy is not on this machine.
    found = client.merge_environment_settings(url, {}, None, str(ca_file) if ca_file else None, None)
    client.verify, client.proxies = found["verify"], {} if is_loopback(url) else dict(found["proxies"])
    client.trust_env, client.auth = False, bearer if token else login
    client.hooks["response"].append(_refuse_plain_redirect)
    return client


def _refuse_plain_redirect(response: requests.Response, **_: object) -> None:
    if response.is_redirect:
        target = urljoin(response.url, response.headers["Location"])
        if urlsplit(target).scheme != "https" and not (response.url.startswith("http:") and is_loopback(target)):
            raise ConnectionError("the server redirects to an address that is not https")


def cause(error: BaseException) -> str:
    """Say why a connection failed, in the words of the error that began it."""
    while isinstance(error, requests.RequestException) or type(error).__module__.startswith("urllib3"):
        if not (inner := error.__cause__ or error.__context__):
            return type(error).__name__
        error = inner
    return (
        getattr(error, "strerror", None)
        or str(error)
        or ("it did not answer in time" if isinstance(error, TimeoutError) else type(error).__name__)
    )
