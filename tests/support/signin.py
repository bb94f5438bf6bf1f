"""Signing in from a test, as a person does."""

import re

import pyotp
from django.core import mail
from django.test import Client
from django.utils import timezone

from portal.audit.models import Entry
from portal.jobs import queue

PHRASE = "four unrelated long words"
CHOSEN = {"new_password1": PHRASE, "new_password2": PHRASE}


def sign_in(person, client=None, password=None, address="127.0.0.1", **more):
    """The answer to a password. Its `client` is the browser, which is a new one unless one is given."""
    form = {"username": person.user.username, "password": password or person.password, **more}
    return (client or Client()).post("/sign-in/", form, REMOTE_ADDR=address)


def is_in(client):
    return client.get("/account/sessions/").status_code == 200


def code(secret):
    return pyotp.TOTP(secret).at(timezone.now())


def enrol(client, url="/account/second-factor/enrol/"):
    """The app's secret, and the recovery codes."""
    secret = client.get(url).context["key"].replace(" ", "")
    return secret, client.post(url, {"code": code(secret)}).context["codes"]


def delivered():
    """The emails that a worker sends now."""
    mail.outbox.clear()
    queue.run_due(timezone.now)
    return list(mail.outbox)


def emailed_link():
    (found,) = [link for each in delivered() for link in re.findall(r"/welcome/\S+", each.body)]
    return found


def invite(staff, name="new", role="staff", **more):
    form = {"username": name, "role": role, "email": f"{name}@example.test", "invite": "", **more}
    assert staff.client.post("/data/users/", form).status_code == 302
    return emailed_link()


def actions(subject):
    return list(Entry.objects.filter(subject=subject).order_by("pk").values_list("action", flat=True))
