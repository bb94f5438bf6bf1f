"""What the Advisor's tests read: orders, inboxes, regions and alerts."""

import html
import re

from django.core import mail

from portal.core import clock
from portal.records.models import Order
from windstate.engine.models import Event

LIMIT = ("13:05", "13:05:30", -95)


def events(**where):
    return Event.objects.filter(is_event=True, **where).order_by("at", "pk")


def orders(name="RIDGE"):
    rows = Order.objects.filter(resource__name=name, kind="limit").order_by("issued_at")
    return [
        (
            clock.wall(row.issued_at, "%H:%M:%S"),
            clock.wall(row.stop_at, "%H:%M:%S"),
            [s["kw"] // 1000 for s in row.steps],
        )
        for row in rows
    ]


def letters(name, about=""):
    return [each for each in mail.outbox if each.to == [f"{name}@example.test"] and about in each.subject]


def inbox(name, about=""):
    return [each.subject for each in letters(name, about)]


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def region(person, name, path="/live/plants/RIDGE/"):
    return words(person.client.get(path).json()[f"region-{name}"])


def plant(person, name="RIDGE"):
    return person.api.get(f"/api/v1/plants/{name}/").json()


def alerts(person):
    return {each["id"]: each["text"] for each in person.client.get("/live/area/").json()["alerts"]}
