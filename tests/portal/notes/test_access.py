import pytest
from django.urls import reverse

from tests.support.access import as_everyone
from tests.support.notes import write

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {"notes": (200, 200, 200, 404, 404, 302), "note": (200, 200, 404, 404, 404, 302)}


@pytest.mark.parametrize("route", ROUTES)
def test_a_note_reaches_only_its_customers_people(route, people, plants, client):
    note = write(people.owner, "SECRET")
    responses = as_everyone(people, client, reverse(route, args=[note.pk] * (route == "note")))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert [name for name, response in responses.items() if "SECRET" in response.text] == ["owner", "teammate"]
