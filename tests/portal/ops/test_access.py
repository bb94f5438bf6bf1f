import pytest
from django.urls import reverse

from portal.ops import feeds
from portal.ops.models import Feed
from tests.support import make
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "livez": (200,) * 6,
    "metrics": (401,) * 6,
    "status": (404, 404, 404, 200, 404, 302),
    "sources": (404, 404, 404, 200, 404, 302),
    "api-sources": (403, 403, 403, 403, 200, 401),
    "status-retry": (405, 405, 405, 405, 405, 302),
    "status-feed": (405, 405, 405, 405, 405, 302),
}


@pytest.fixture
def feed(people, settings):
    settings.METRICS_TOKEN = "m" * 24
    feeds.heard(people.feed.user, "meter", make.NOW, new=True, simulated=False)
    return Feed.objects.get()


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, feed, client):
    responses = as_everyone(people, client, reverse(route, args=[feed.pk] * (route == "status-feed")))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert "no-store" in responses["staff"]["Cache-Control"]


def test_only_staff_retry_jobs_and_set_alerts(people, feed):
    for url in (reverse("status-retry"), reverse("status-feed", args=[feed.pk])):
        statuses = [each.client.post(url, {"minutes": 7}).status_code for each in vars(people).values()]
        assert statuses == [404, 404, 404, 302, 404]
