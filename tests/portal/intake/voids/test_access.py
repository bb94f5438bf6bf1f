import pytest
from django.urls import reverse

from ftc.charges.bills import store_upload
from portal.records import models
from portal.records.voiding import operations as voiding
from tests.support import make
from tests.support.access import as_everyone
from tests.support.portal import store

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
EVERYONE, STAFF, OWNERS = (200, 200, 200, 200, 404, 302), (404, 404, 404, 200, 404, 302), (200, 200, 404, 200, 404, 302)
ROUTES = {
    **dict.fromkeys(("waivers", "voids", "void-readings", "void-bills"), EVERYONE),
    **dict.fromkeys(("void-import", "void-order", "void-waiver", "void-tariff"), STAFF),
    **dict.fromkeys(("void", "void-bill"), OWNERS),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    limit, floor = make.order("L1", "12:00", ("13:20", "13:25", 100)), make.tariff("rate_floor", "2025-01-01", "600")
    loaded = store(make.resource(), make.resource("VALE", "Vale Power"), limit, floor, make.waiver("13:00", "14:00"))
    bills = make.dataset(make.bill("13:15", "1", "1"), make.bill("13:30", "1", "1"))
    store_upload(bills, people.owner.user, "RIDGE.csv", make.NOW)
    rows = {
        "void": voiding.void_record(models.Bill.objects.first(), people.owner.user, "RIDGE's typo.", make.NOW),
        "void-import": loaded.origin,
        "void-order": models.Order.objects.get(),
        "void-waiver": models.Waiver.objects.get(),
        "void-tariff": models.TariffValue.objects.get(),
        "void-bill": models.Bill.objects.get(),
    }
    responses = as_everyone(people, client, reverse(route, args=[rows[route].pk] if route in rows else []))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "Ice storm"))
