import pytest
from django.urls import reverse

from tests.support import billing
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = dict.fromkeys(["user-access", "plant-owner"], (404, 404, 404, 200, 404, 302))


@pytest.mark.parametrize("route", ROUTES)
def test_only_staff_decide_who_sees_what(route, people, client):
    plant = billing.charge().resource
    responses = as_everyone(
        people, client, reverse(route, args=[people.owner.user.pk if "user" in route else plant.pk])
    )
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
