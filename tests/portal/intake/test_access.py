from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from rest_framework.throttling import UserRateThrottle

from portal.accounts import tokens
from portal.billing import attachments
from portal.intake.models import Upload
from portal.records.models import Order
from tests.support import make
from tests.support.access import as_everyone
from tests.support.portal import assess

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
STAFF_PAGES = (
    "uploads upload upload-file phoned-orders phoned-order manage-plants manage-plant manage-customers imports mappings"
)
PEOPLE_PAGES = "manage-customer manage-users manage-user user-tokens"
ROUTES = {
    **dict.fromkeys(f"{STAFF_PAGES} {PEOPLE_PAGES}".split(), (404, 404, 404, 200, 404, 302)),
    "tokens": (200, 200, 200, 200, 404, 302),
    "api-browser": (200, 200, 200, 200, 200, 302),
    **{
        f"api-{name}": (200, 200, 200, 200, 200, 401)
        for name in ("schema", "resources", "orders", "tariff", "events", "notices")
    },
    **dict.fromkeys(["api-readings", "api-deviation"], (200, 200, 404, 200, 404, 401)),
    **dict.fromkeys(["api-audit", "api-uploads"], (404, 404, 404, 200, 404, 401)),
    "api-unknown": (404, 404, 404, 404, 404, 401),
}
READING = {"resource": "RIDGE", "start": "2025-06-10 13:00", "seconds": 60, "mw": 1}


@pytest.fixture
def stored(people):
    limit = make.order("L1", "12:00", ("13:20", "13:25", 100))
    assess(make.resource(), make.resource("VALE", "Vale Power"), limit, make.tag(make.step("12:00", "15:00", 5)))
    Order.objects.update(channel="phone")


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, stored, client):
    attachments.keep(file := attachments.Upload("a.csv", b"RIDGE"))
    upload = Upload.objects.create(name="RIDGE.csv", size=5, sha256=file.sha256, by=people.staff.user, sent_at=make.NOW)
    order, owner = Order.objects.get(), people.owner.user
    ids = {"upload": upload, "upload-file": upload, "phoned-order": order, "manage-plant": order.resource}
    ids |= {"manage-user": owner, "user-tokens": owner, "manage-customer": owner.customer}
    url = "/api/v1/no/" if route == "api-unknown" else reverse(route, args=[ids[route].pk] if route in ids else [])
    responses = as_everyone(
        people, client, url + "?resource=RIDGE&day=2025-06-10" * (route[4:] in ("readings", "deviation"))
    )
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert not any("RIDGE" in responses[name].text for name in ("outsider", "feed", "nobody"))
    if route.startswith("api-") and route != "api-browser":
        assert set(responses["nobody"].json()) == {"detail", "problems"}
    elif ROUTES[route][0] == 404:
        assert people.owner.client.post(url, {"name": "x"}).status_code in (404, 405)


def holding(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def post(client, table, row):
    return client.post(f"/api/v1/ingest/{table}/", [row], content_type="application/json")


def test_a_feeds_token_posts_only_its_own_tables_and_resources(people, stored):
    form = {"name": "Vale's RTU", "days": 30, "tables": ["meter", "terminations", "prices"], "resources": "VALE"}
    feed = holding(people.staff.client.post(f"/data/users/{people.feed.user.pk}/tokens/", form).context["secret"])
    ending = {"tag_id": make.TAG, "submitted_at": READING["start"], "start": READING["start"]}
    posts = [
        ("meter", READING | {"resource": "VALE"}),
        ("meter", READING),
        ("targets", READING | {"resource": "VALE"}),
        ("terminations", ending),
        ("prices", {"series": "midc", "start": READING["start"], "price": 1}),
    ]
    assert [post(feed, *each).status_code for each in posts] == [200, 403, 403, 403, 403]
    wide = feed.post("/api/v1/ingest/meter/", "Time,VALE,RIDGE\n2025-06-10 13:00,1,2", content_type="text/csv")
    assert wide.status_code == 403


def test_a_token_expires_can_be_revoked_and_can_be_read_only(people):
    old = holding(tokens.issue(people.owner.user, timezone.now() - timedelta(days=30), 30))
    assert "expired" in old.get("/api/v1/charges/").json()["detail"]
    page = people.owner.client.post("/account/tokens/", {"name": "Reports", "days": 1, "read_only": "on"})
    mine, revoke = holding(page.context["secret"]), {"revoke": page.context["tokens"][0].pk}
    people.teammate.client.post("/account/tokens/", revoke)
    assert (mine.get("/api/v1/exports/").status_code, mine.post("/api/v1/exports/").status_code) == (200, 403)
    people.owner.client.post("/account/tokens/", revoke)
    assert mine.get("/api/v1/exports/").status_code == 401


def test_staff_cannot_issue_a_token_that_acts_as_someone_else(people):
    people.staff.client.post(f"/data/users/{people.owner.user.pk}/tokens/", {"name": "x", "days": 1})
    assert people.owner.user.tokens.count() == 1


def test_requests_past_the_rate_are_refused_with_a_time_to_wait(people, monkeypatch):
    UserRateThrottle.cache.clear()
    monkeypatch.setattr(UserRateThrottle, "THROTTLE_RATES", {"user": "2/hour"})
    *allowed, refused = (people.owner.api.get("/api/v1/tariff/") for _ in range(3))
    assert [each.status_code for each in (*allowed, refused, people.staff.api.get("/api/v1/tariff/"))] == [
        200,
        200,
        429,
        200,
    ]
    assert int(refused["Retry-After"]) > 0
