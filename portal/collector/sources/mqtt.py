"""An MQTT broker's topics. A message is a number, or JSON with the value in a field."""

import json
import ssl
from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from portal.collector import points, rows
from portal.collector.outlet import Outlet
from portal.collector.points import Connection
from portal.collector.rows import SECOND
from portal.collector.settings import Mqtt, MqttPoint
from portal.files.errors import quoted

KEEPALIVE_SECONDS = 15
GOOD = {"good", "ok", "true", "192"}  # 192 is OPC's code, which many gateways pass on
ONLINE = {"online", "connected", "true", "1"}


def run(source: Mqtt, outlet: Outlet) -> None:
    client = _connect(source)
    try:
        with points.connected(source, outlet) as connection:
            Listener(source, connection).subscribe(client)
            asked = 0
            while connection.tick():
                if rows.now() - max(connection.proven, asked) > SECOND:
                    # The answer shows that the line is quiet and not cut. It asks for nothing, as we never subscribe.
                    client.unsubscribe("touchline/unused")
                    asked = rows.now()
                _listen(client)
    finally:
        client.disconnect()


def _connect(source: Mqtt) -> Client:
    address, answers = urlsplit(source.url), list[ReasonCode]()
    client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    client.on_connect = lambda _, __, flags, reason, properties: answers.append(reason)
    if source.username:
        client.username_pw_set(source.username, source.password)
    if address.scheme == "mqtts":
        context = ssl.create_default_context(cafile=source.ca_file)
        if source.certificate:
            context.load_cert_chain(source.certificate, source.private_key)
        client.tls_set_context(context)
    port = address.port or (8883 if address.scheme == "mqtts" else 1883)
    client.connect(address.hostname or "", port, KEEPALIVE_SECONDS)
    while not answers:
        if (code := client.loop(0.25)) and not answers:
            raise ConnectionError(error_string(code))
    if answers[0].is_failure:
        raise ConnectionError(f"the broker answered: {answers[0]}")
    return client


def _listen(client: Client) -> None:
    if code := client.loop(0.25):
        raise ConnectionError(error_string(code))


class Listener:
    def __init__(self, source: Mqtt, connection: Connection) -> None:
        self.source, self.connection = source, connection
        self.topics: dict[str, list[MqttPoint]] = defaultdict(list)
        for point in source.points:
            self.topics[point.point].append(point)
        self.stamps: dict[str, int] = {}  # each point's latest
        self.is_offline = False

    def subscribe(self, client: Client) -> None:
        # The status comes first, so that the retained values of a device that is offline are not taken.
        topics = [*filter(None, [self.source.status_topic]), *self.topics]

        def subscribed(_: Client, __: None, number: int, reasons: list[ReasonCode], properties: object) -> None:
            if denied := [topic for topic, reason in zip(topics, reasons, strict=True) if reason.is_failure]:
                for point in (each for topic in denied for each in self.topics.get(topic, self.source.points)):
                    self.connection.lose(point, "the broker does not allow this topic")

        client.on_subscribe = subscribed
        client.on_unsubscribe = lambda *_: self.connection.prove()
        client.on_message = lambda _, __, message: self.hear(message)
        client.subscribe([(topic, 1) for topic in topics])

    def hear(self, message: MQTTMessage) -> None:
        text = message.payload.decode("utf-8-sig", errors="replace")
        if message.topic == self.source.status_topic:
            self.is_offline = text.strip().casefold() not in ONLINE
            for point in self.source.points if self.is_offline else ():
                self.connection.lose(point, f"its device is {quoted(text)}")
        elif not (self.is_offline and message.retain):
            for point in self.topics.get(message.topic, ()):
                try:
                    self._take(point, text, is_retained=message.retain)
                except (ValueError, ArithmeticError, RecursionError) as error:
                    self.connection.refuse(point, str(error))

    def _take(self, point: MqttPoint, text: str, *, is_retained: bool) -> None:
        is_json = point.field or point.time_field or point.quality_field or text.lstrip().startswith("{")
        if not is_json:
            self.connection.take(point, text.strip().strip('"'), None, is_standing=is_retained)
            return
        try:
            document = json.loads(text, parse_float=Decimal)
        except ValueError:
            raise ValueError(f"{quoted(text)} is not JSON") from None
        try:
            value = _field(document, point.field or "value")
        except ValueError:
            if point.field and point.label not in self.connection.unheard:
                return  # a device may send only the fields that changed
            raise
        stamp = _time(_field(document, point.time_field)) if point.time_field else None
        if stamp is not None and stamp <= self.stamps.get(point.label, 0):
            return  # a copy, or one that was overtaken
        if stamp is not None:
            self.stamps[point.label] = min(stamp, rows.now())
        quality = str(_field(document, point.quality_field)) if point.quality_field else "good"
        if value is None or quality.casefold() not in GOOD:
            self.connection.lose(point, "its value is null" if value is None else f"its quality is {quality}", stamp)
        else:
            self.connection.take(point, value, stamp, is_standing=is_retained)


def _field(document: Any, path: str) -> Any:
    """Return a field by its name, or by a path such as metrics.0.value."""
    if isinstance(document, dict) and path in document:
        return document[path]
    try:
        for step in path.split("."):
            document = document[int(step) if isinstance(document, list) else step]
    except (LookupError, TypeError, ValueError):
        raise ValueError(f"the message has no field {quoted(path)}") from None
    return document


def _time(given: object) -> int:
    """Read seconds or milliseconds since 1970, or an ISO time with its offset."""
    if isinstance(given, int | Decimal):
        return int(given if given > 10**11 else given * SECOND)
    at = datetime.fromisoformat(str(given))
    if not at.tzinfo:
        raise ValueError(f"its time, {quoted(str(given))}, has no offset")
    return rows.milliseconds(at)
