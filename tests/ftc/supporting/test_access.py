import pytest
from django.urls import reverse

from ftc.supporting import operations
from tests.support import billing, make
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "charge-supporting-data": (200, 200, 404, 200, 404, 302),
    "exports": (200, 200, 200, 200, 200, 302),
    "export": (200, 200, 404, 200, 404, 302),
    "export-file": (200, 200, 404, 200, 404, 302),
    "api-supporting-data": (200, 200, 404, 200, 404, 401),
    "api-exports": (200, 200, 200, 200, 200, 401),
    "api-export": (200, 200, 404, 200, 404, 401),
    "api-export-file": (200, 200, 404, 200, 404, 401),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    charge = billing.charge()
    export = operations.for_version(people.owner.user, charge.current, make.NOW)
    arguments = [] if route.endswith("exports") else [charge.pk if "supporting" in route else export.pk]
    responses = as_everyone(people, client, reverse(route, args=arguments))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", export.manifest_sha256))
    assert "no-store" in responses["owner"]["Cache-Control"]
