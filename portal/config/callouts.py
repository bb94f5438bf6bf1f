"""The settings that say which services and hosts call-outs may use. It is read before Django is set up."""

import os
import re
from typing import Any

from portal.config import environment

# Where each service's own documentation sends its requests. A webhook has no usual host.
USUAL_HOSTS = {
    "push": ["fcm.googleapis.com", "*.push.apple.com", "*.push.services.mozilla.com", "*.notify.windows.com"],
    "sms": ["api.twilio.com"],
    "teams": ["*.api.powerplatform.com", "*.logic.azure.com"],
    "slack": ["hooks.slack.com"],
    "pagerduty": ["events.pagerduty.com", "events.eu.pagerduty.com"],
    "webhook": [],
}
_HOST = re.compile(r"(?:(https?)://)?((?:\*\.[a-z0-9-]+\.)?[a-z0-9-]+(?:\.[a-z0-9-]+)*)(?::([1-9][0-9]{0,4}))?")
_TWILIO = re.compile(r"twilio://(?P<account>AC[0-9a-f]{32}):(?P<token>[0-9A-Za-z]+)@(?P<sender>\+[0-9]{11,14})")
_PROXY = re.compile(r"https?://[\w.-]+:[0-9]{1,5}/?")
Host = tuple[str, str, int]  # the scheme, the name (which may begin with "*.") and the port


def settings() -> dict[str, Any]:
    services = _words("CALLOUT_SERVICES")
    if unknown := [each for each in services if each not in (*USUAL_HOSTS, "email")]:
        raise SystemExit(f"CALLOUT_SERVICES may list {', '.join(USUAL_HOSTS)}, and has {unknown[0]!r}.")
    listed: dict[str, list[str]] = {}
    for entry in _words("CALLOUT_HOSTS"):
        service, _, host = entry.partition("=")
        if service not in services or service == "email":
            raise SystemExit("Each of CALLOUT_HOSTS must look like webhook=host, with a service in CALLOUT_SERVICES.")
        listed.setdefault(service, []).append(host)
    hosts = {name: listed.get(name, usual) for name, usual in USUAL_HOSTS.items() if name in services}
    if hosts.get("webhook") == []:
        raise SystemExit("CALLOUT_SERVICES has webhook, so CALLOUT_HOSTS needs one such as webhook=alarms.example.com.")
    if (proxy := os.environ.get("CALLOUT_PROXY", "")) and not _PROXY.fullmatch(proxy):
        raise SystemExit("CALLOUT_PROXY must look like http://proxy.example.com:3128, with no password.")
    return {
        "CALLOUT_HOSTS": {service: [_host(service, each) for each in its] for service, its in hosts.items()},
        "CALLOUT_PROXY": proxy,
        "SMS_ACCOUNT": _twilio() if "sms" in services else {},
    }


def _words(name: str) -> list[str]:
    return os.environ.get(name, "").lower().replace(",", " ").split()


def _host(service: str, text: str) -> Host:
    if not (found := _HOST.fullmatch(text)) or int(found[3] or 0) > 65535:
        raise SystemExit(
            f"A host for {service} in CALLOUT_HOSTS must look like alarms.example.com, *.example.com or "
            "http://10.0.0.5:8080, with no path."
        )
    scheme = found[1] or "https"
    return scheme, found[2], int(found[3] or (443 if scheme == "https" else 80))


def _twilio() -> dict[str, str]:
    if not (found := _TWILIO.fullmatch(environment.text("SMS_URL"))):
        raise SystemExit("Text messages need SMS_URL, which looks like twilio://account-sid:auth-token@+15035550100.")
    return found.groupdict()
