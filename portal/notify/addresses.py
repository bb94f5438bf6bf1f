"""What a person pastes for each service, checked and cut into the parts that are stored, encrypted.

No Apprise URL is ever taken or built, so none of its options, such as a template's file or address, can be set.
"""

import base64
import json
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl, unquote

from cryptography.fernet import InvalidToken
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from portal.config import sealing
from portal.notify import wire
from portal.notify.models import Service

Address = dict[str, Any]
MOST_LENGTH = 2000
UNREADABLE = (
    "Its address was encrypted under a secret key that this installation no longer has. Remove it and add it again."
)
_PURPOSE = b"touchline destination"
_SLACK = re.compile(r"/services/([A-Z0-9]+)/([A-Z0-9]+)/([A-Za-z0-9]+)/?")
_TEAMS = re.compile(
    r"(?P<direct>/powerautomate/automations/direct(?:/cu/(?P<route>[0-9]+))?)?"
    r"/workflows/(?P<workflow>[\w-]+)/triggers/manual/paths/invoke/?",
    re.ASCII,
)


def read(service: str, text: str) -> Address:
    """Return the address's parts. Raise wire.RefusedError, in words that do not repeat it, if it cannot be used."""
    return _READERS[service](text)


def seal(address: Address) -> str:
    return sealing.cipher(_PURPOSE).encrypt(json.dumps(address).encode()).decode()


def unseal(sealed: str) -> Address:
    """Return the address, which is empty if no key opens it."""
    try:
        return dict(json.loads(sealing.cipher(_PURPOSE).decrypt(sealed)))
    except InvalidToken:
        return {}


def push_key() -> str:
    """Return the public key that a browser subscribes with."""
    point = signing_key(_push_secret()).public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return base64.urlsafe_b64encode(point).decode().rstrip("=")


def signing_key(secret: str) -> ec.EllipticCurvePrivateKey:
    return ec.derive_private_key(int(secret, 16), ec.SECP256R1())


def _push_secret() -> str:
    return sealing.derived(b"touchline web push")[0][:31].hex()  # 31 bytes are always below the curve's order


def _push(text: str) -> Address:
    try:
        given = json.loads(text)
        endpoint, keys = str(given["endpoint"]), {name: given["keys"][name] for name in ("p256dh", "auth")}
        point, auth = (base64.urlsafe_b64decode(each + "==") for each in keys.values())
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        if (len(point), len(auth)) != (65, 16):
            raise ValueError
    except (ValueError, TypeError, KeyError, RecursionError):
        raise wire.RefusedError("The browser gave no subscription that can be used. Try again.") from None
    # A subscription is tied to the key that made it. Keeping that key with it lets SECRET_KEY change.
    return {"endpoint": wire.allowed(Service.PUSH, endpoint).url, "keys": keys, "signer": _push_secret()}


def _sms(text: str) -> Address:
    if not (found := re.fullmatch(r"(?:\+?1)?([2-9][0-9]{2}[2-9][0-9]{6})", re.sub(r"[\s().-]", "", text))):
        raise wire.RefusedError("Enter a North American number with its area code, such as 503 555 0142.")
    return {"number": f"+1{found[1]}"}


def _teams(text: str) -> Address:
    url = wire.allowed(Service.TEAMS, text)
    query, found = dict(parse_qsl(url.query or "")), _TEAMS.fullmatch(url.path or "")
    if not (found and url.scheme == "https" and re.fullmatch(r"[\w-]+", query.get("sig", ""), re.ASCII)):
        raise wire.RefusedError("That is not a workflow's whole address, which has /workflows/ and sig= in it.")
    return {
        "host": url.host,
        "port": url.port,
        "workflow": found["workflow"],
        "signature": query["sig"],
        "power_automate": bool(found["direct"]),
        "routing_id": found["route"],
        "version": query.get("api-version"),
    }


def _slack(text: str) -> Address:
    url = wire.allowed(Service.SLACK, text)
    if not (found := _SLACK.fullmatch(url.path or "")):
        raise wire.RefusedError("That is not an incoming webhook's address, which has /services/ and three parts.")
    return {"origin": f"{url.scheme}://{url.netloc}", "tokens": list(found.groups())}


def _pagerduty(text: str) -> Address:
    if not (found := re.fullmatch(r"(?:(eu) +)?([0-9a-z]{32})", text, re.ASCII | re.IGNORECASE)):
        raise wire.RefusedError("An integration key has 32 letters and digits.")
    return {"key": found[2], "region": "eu" if found[1] else "us"}


def _webhook(text: str) -> Address:
    url = wire.allowed(Service.WEBHOOK, text)
    user, _, password = (url.auth or "").partition(":")
    if not unquote(url.auth or "").isascii():
        raise wire.RefusedError("A user and password in the address must be plain ASCII.")
    place = {"secure": url.scheme == "https", "host": url.host, "port": url.port, "fullpath": url.request_uri}
    return place | {"user": user, "password": password}


_READERS: dict[str, Callable[[str], Address]] = {
    Service.PUSH: _push,
    Service.SMS: _sms,
    Service.TEAMS: _teams,
    Service.SLACK: _slack,
    Service.PAGERDUTY: _pagerduty,
    Service.WEBHOOK: _webhook,
}
