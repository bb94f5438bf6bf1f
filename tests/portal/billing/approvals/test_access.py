import pytest
from django.urls import reverse

from portal.billing.approvals.models import Request
from tests.support import approvals, billing
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = dict.fromkeys(["approvals", "approval"], (404, 404, 404, 200, 404, 302))


@pytest.mark.parametrize("route", ROUTES)
def test_only_staff_see_requests(route, people, client):
    billing.charge()
    approvals.ask_for_waiver(people.staff.user, "13:00", "13:45")
    responses = as_everyone(people, client, reverse(route, args=[Request.objects.get().pk] * (route == "approval")))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
