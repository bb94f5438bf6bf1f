from django.urls import reverse

from ftc.claims.models import File
from tests.ftc.invoices.test_pages import enter
from tests.support import billing
from tests.support.access import as_everyone
from tests.support.claims import draft, send

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "claims": (200, 200, 200, 200, 200, 302),
    **dict.fromkeys(["claim", "claim-file"], (200, 200, 404, 200, 404, 302)),
    "claim-redraft": (302, 302, 404, 404, 404, 302),
    **dict.fromkeys(["invoice-claim", "charge-claim"], (200, 200, 404, 404, 404, 302)),
    "api-claims": (200, 200, 200, 200, 200, 401),
}


def test_each_role_gets_only_what_it_may(people, client):
    charge, invoice = billing.charge(), enter(people.owner, "4821.09")
    claim = send(people.owner, draft(people.owner, invoice))
    arguments = {
        **dict.fromkeys(["claim", "claim-redraft"], (claim.pk,)),
        "claim-file": [claim.pk, File.objects.first().pk],
        "invoice-claim": [invoice.pk],
        "charge-claim": [charge.pk],
    }
    for route, statuses in ROUTES.items():
        responses = as_everyone(people, client, reverse(route, args=arguments.get(route, ())))
        assert tuple(response.status_code for response in responses.values()) == statuses, route
        for name in ("outsider", "feed", "nobody"):
            assert not any(secret in responses[name].text for secret in ("RIDGE", "Ridge Wind", "321.09")), route
