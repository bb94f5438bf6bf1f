import pytest
from django.urls import reverse

from tests.support import make
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ANYONE = (200, 200, 200, 200, 200, 302)
ROUTES = dict.fromkeys(["advisor-timelines", "advisor-timeline", "advisor-shift", "advisor-replay-csv"], ANYONE)


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_of_one_customers_plants_reaches_another(route, people, limited, client):
    if route == "advisor-replay-csv":
        limited.now = make.at("13:01")  # so that the file is short
    responses = as_everyone(people, client, reverse(route))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert ["RIDGE" in each.text for each in responses.values()] == [True, True, False, True, False, False]
    assert people.outsider.client.get(reverse(route), {"plant": "RIDGE"}).status_code == 404
    assert people.teammate.client.post(reverse(route)).status_code == 405
