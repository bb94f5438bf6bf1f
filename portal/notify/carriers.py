"""One message, put into each service's own form by Apprise or pywebpush. Nothing here touches the database."""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import pywebpush
from apprise import AppriseAsset, NotifyFormat, NotifyType
from apprise.plugins import custom_json, pagerduty, slack, twilio, workflows
from django.conf import settings
from py_vapid import Vapid

from portal.notify import addresses, wire
from portal.notify.addresses import Address
from portal.notify.models import Service

PUSH_SECONDS = 3600  # how long a push service keeps a message for a phone that is off
_ASSET = AppriseAsset(app_id="Touchline")
_PLUGINS = {
    Service.SMS: twilio,
    Service.TEAMS: workflows,
    Service.SLACK: slack,
    Service.PAGERDUTY: pagerduty,
    Service.WEBHOOK: custom_json,
}
# Apprise takes no session. Each of these plugins reaches the network only by its module's name `requests`.
for _service, _module in _PLUGINS.items():
    vars(_module)["requests"] = wire.Client(_service)


class Note(NamedTuple):
    id: str  # the same on each try, so that a service can drop a repeat
    subject: str
    body: str
    link: str


def send(service: str, to: Address, note: Note) -> None:
    """Return once the service has taken the message, or raise wire.SendError."""
    _CARRIERS[service](to, note)


def _push(to: Address, note: Note) -> None:
    host = settings.PUBLIC_URL.partition("://")[2].partition(":")[0]
    pywebpush.webpush(
        {"endpoint": to["endpoint"], "keys": to["keys"]},
        json.dumps(note._replace(body=note.body[:500])._asdict(), ensure_ascii=False),  # the limit is 4 kB
        vapid_private_key=Vapid(addresses.signing_key(to["signer"])),
        vapid_claims={"sub": f"mailto:touchline@{host}"},
        ttl=PUSH_SECONDS,
        headers={"Urgency": "high", "Topic": note.id},
        requests_session=wire.Client(Service.PUSH),
    )


def _sms(to: Address, note: Note) -> None:
    account = settings.SMS_ACCOUNT
    plugin = _made(twilio.NotifyTwilio, account["account"], account["token"], account["sender"], [to["number"]])
    _notify(plugin, "", f"{note.subject}\n{note.link}")


def _teams(to: Address, note: Note) -> None:
    def inert(text: str) -> str:  # or a plant's name could be a link or a mention
        return text.replace("](", "] (").replace("<", "‹")

    plugin = _made(workflows.NotifyWorkflows, **to, include_image=False, wrap=True)
    lines = [*filter(None, inert(note.body).splitlines()), f"[Open Touchline]({note.link})"]
    _notify(plugin, inert(note.subject), "\n\n".join(lines))


def _slack(to: Address, note: Note) -> None:
    plugin = _made(slack.NotifySlack, None, *to["tokens"], include_image=False)
    plugin.webhook_url = f"{to['origin']}/services"
    _notify(plugin, note.subject, f"{note.body}\n{note.link}", body_format=NotifyFormat.TEXT)


def _pagerduty(to: Address, note: Note) -> None:
    details = {"source": "Touchline", "component": "Call-out", "details": {"message": note.body}, "click": note.link}
    # The Events API reads only the integration key, and Apprise insists on an API key too.
    plugin = _made(
        pagerduty.NotifyPagerDuty,
        "unused",
        to["key"],
        region_name=to["region"],
        dedup=note.id,
        include_image=False,
        **details,
    )
    _notify(plugin, "", note.subject)


def _webhook(to: Address, note: Note) -> None:
    _notify(_made(custom_json.NotifyJSON, **to, payload={"id": note.id, "link": note.link}), note.subject, note.body)


def _made(plugin: Any, *args: Any, **options: Any) -> Any:
    return plugin(*args, asset=_ASSET, **options)


def _notify(plugin: Any, title: str, body: str, **options: Any) -> None:
    if not plugin.notify(title=title, body=body or title, notify_type=NotifyType.FAILURE, **options):
        raise wire.RefusedError("The service's answer was not the one that it gives when it takes a message.")


_CARRIERS: dict[str, Callable[[Address, Note], None]] = {
    Service.PUSH: _push,
    Service.SMS: _sms,
    Service.TEAMS: _teams,
    Service.SLACK: _slack,
    Service.PAGERDUTY: _pagerduty,
    Service.WEBHOOK: _webhook,
}
