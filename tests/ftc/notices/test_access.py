import pytest
from django.urls import reverse

from ftc.notices import claims, costs
from ftc.notices.models import Document
from portal.billing.attachments import Upload
from tests.support import billing, make
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "notices": (200, 200, 200, 200, 200, 302),
    "force-majeure-new": (200, 200, 404, 200, 404, 302),
    "force-majeure": (200, 200, 404, 200, 404, 302),
    "penalty-new": (404, 404, 404, 200, 404, 302),
    "penalty": (404, 404, 404, 200, 404, 302),
    "measure-new": (404, 404, 404, 200, 404, 302),
    "cost": (200, 200, 404, 200, 404, 302),
    **dict.fromkeys(["cost-pdf", "force-majeure-pdf"], (200, 200, 404, 200, 404, 302)),
    "notice-document": (200, 200, 404, 200, 404, 302),
}


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    charge, staff, day, at = billing.charge(), people.staff.user, make.at("12:00").date(), make.at("12:55")
    claim = claims.notify(people.owner.user, charge, "L1", at, at, "Ice", make.NOW, [Upload("log.txt", b"RIDGE")])
    penalty = costs.self_report(staff, "TOP-001", day, make.NOW)
    cost = costs.add_customer(staff, penalty, people.owner.user.customer, "RIDGE ran over.", make.NOW)
    costs.give_notice(staff, cost, day, make.NOW)
    subjects = {"force-majeure-new": charge, "force-majeure": claim, "penalty": penalty, "cost": cost}
    subject = (subjects | {"notice-document": Document.objects.get()}).get(route.removesuffix("-pdf"))
    url = reverse(route, args=[subject.pk] if subject else [])
    responses = as_everyone(people, client, url)
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "TOP-001"))
    assert people.outsider.client.post(url, {"step": "withdraw"}).status_code in (404, 405)
