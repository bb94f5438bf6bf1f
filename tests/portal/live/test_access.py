import pytest
from django.urls import reverse

from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {"live-tabs": (400, 400, 400, 400, 400, 401)}


@pytest.mark.parametrize("route", ROUTES)
def test_the_shared_route_gives_nothing_but_a_stream(route, people, client):
    responses = as_everyone(people, client, reverse(route) + "?page=/live/plants/")
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]


def test_a_page_that_one_user_opened_gets_no_frame_of_anothers(people):
    url = f"/live/area/?wall&viewer={people.owner.user.pk}"
    assert [each.client.get(url).status_code for each in (people.owner, people.teammate)] == [200, 409]
    assert "renewed" not in people.teammate.client.session, "nor does it keep the other's session alive"
