"""Taking the steps on a notice's page, as a user does."""

import uuid

from ftc.notices import reminders
from portal.jobs import queue
from tests.support import approvals, billing, make


def post(person, url, step, expect=302, **fields):
    """Send a step's form, and confirm and approve it if it moves money."""
    return approvals.carry_through(person.client, send(person, url, step, expect, **fields))


def send(person, url, step, expect=302, **fields):
    response = person.client.post(url, {"step": step, "once": uuid.uuid4(), **fields})
    assert response.status_code == expect, (
        [each.errors for each in response.context["steps"]] if response.context else ""
    )
    return response


def travel(monkeypatch, people, text):
    """Set the clock to a Pacific time. Sessions do not last that long, so everyone signs in again."""
    monkeypatch.setattr("django.utils.timezone.now", lambda: make.at(text))
    for each in vars(people).values():
        each.client.logout()
        each.client.force_login(each.user)


def reminded(text):
    """Who is emailed when the workers look, twice, at that Pacific time."""
    for _ in range(2):
        reminders.send_due(make.at(text))
    queue.run_due(lambda: make.at(text))
    return billing.readers()
