"""Steps that the tests of call-outs share."""

import base64
import json
import os
from datetime import timedelta

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from portal.jobs import queue
from portal.notify import outbox
from portal.notify.models import Delivery
from tests.support import make

SUBJECT, BODY = "RIDGE: limited to 40 MW", "Cut 18.4 MW by 13:32, Åsa.\nThis is not an ACK."


def write(*destinations, key="order 1", subject=SUBJECT, body=BODY, plants=(), now=make.NOW):
    messages = [
        (to, outbox.Message(key, to.customer or to.user.customer, subject, body, "/advisor/", plants))
        for to in destinations
    ]
    return outbox.send(messages, now)


def work(seconds=0):
    """Do what a worker would do that many seconds later, and return the newest delivery."""
    queue.sweep(make.NOW + timedelta(seconds=seconds), [queue.CALLS])
    return Delivery.objects.order_by("pk").last()


def call(*destinations, **message):
    write(*destinations, **message)
    return work()


class Phone:
    """The keys that a browser makes when it subscribes."""

    def __init__(self, endpoint):
        self.key, self.auth = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
        point = self.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        keys = {"p256dh": point, "auth": self.auth}
        keys = {name: base64.urlsafe_b64encode(value).decode().rstrip("=") for name, value in keys.items()}
        self.subscription = json.dumps({"endpoint": endpoint, "expirationTime": None, "keys": keys})
