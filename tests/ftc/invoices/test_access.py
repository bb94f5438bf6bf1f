import pytest
from django.urls import reverse

from tests.ftc.invoices.test_pages import enter
from tests.support import billing
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "invoice-new": (200, 200, 200, 200, 404, 302),
    **dict.fromkeys(["invoice", "invoice-correct", "invoice-supply", "void-invoice"], (200, 200, 404, 200, 404, 302)),
    "invoices-file": (200, 200, 200, 200, 200, 302),
    "invoice-set-aside": (405, 405, 405, 405, 405, 302),
    "api-invoices": (200, 200, 200, 200, 200, 401),
    "api-invoice": (200, 200, 404, 200, 404, 401),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    billing.charge()
    invoice = enter(people.owner, "4321.09")
    responses = as_everyone(
        people,
        client,
        reverse(route, args=[] if route in ("invoice-new", "invoices-file", "api-invoices") else [invoice.pk]),
    )
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "321.09"))
    assert "no-store" in responses["owner"]["Cache-Control"]
