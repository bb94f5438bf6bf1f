import pytest
from django.urls import reverse

from portal.billing.statements.models import Statement
from tests.support import billing
from tests.support.access import as_everyone

OWN, LISTED = (200, 200, 404, 200, 404, 302), (200, 200, 200, 200, 200, 302)
# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "statements": LISTED,
    "statement": OWN,
    "statement-file": OWN,
    "statement-line": OWN,
    "statement-review": (404, 404, 404, 200, 404, 302),
    "ledger": OWN,
    "correction": OWN,
    "api-statements": (200, 200, 200, 200, 200, 401),
    "api-statement": (200, 200, 404, 200, 404, 401),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    charge, statement = billing.issued(people), Statement.objects.get()
    billing.correct(("13:00", "13:15", 106))
    arguments = {
        "statement": [statement.pk],
        "statement-file": [statement.pk, "csv"],
        "statement-line": [statement.pk, 1],
        "statement-review": [2025, 6],
        "ledger": [statement.customer_id],
        "correction": [statement.customer_id, "ftc", charge.pk],
        "api-statement": [statement.pk],
    }
    responses = as_everyone(people, client, reverse(route, args=arguments.get(route, [])))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    assert "Ridge Wind" in responses["staff"].text
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "500.00", "750.00"))


def test_naming_ones_own_ledger_does_not_reach_another_customers_charge(people):
    charge = billing.issued(people)
    billing.correct(("13:00", "13:15", 106))
    url = reverse("correction", args=[people.outsider.user.customer_id, "ftc", charge.pk])
    assert people.outsider.client.get(url).status_code == 404
