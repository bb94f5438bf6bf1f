import pytest
from django.urls import reverse

from portal.accounts import gate
from portal.audit.models import Entry
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = dict.fromkeys(["audit", "audit-entry"], (404, 404, 404, 200, 404, 302))


@pytest.mark.parametrize("route", ROUTES)
def test_only_staff_see_the_trail(route, people, client):
    own = Entry.objects.filter(customer=people.owner.user.customer).first()
    responses = as_everyone(people, client, reverse(route, args=[own.pk] * (route == "audit-entry")))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert not gate.visible(people.owner.user, Entry)
