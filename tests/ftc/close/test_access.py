from django.urls import reverse

from ftc.close import export
from tests.support import billing, closing, make
from tests.support.access import as_everyone

STAFF = (404, 404, 404, 200, 404, 302)
# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "close": (404, 404, 404, 302, 404, 302),
    **dict.fromkeys(["close-month", "close-exception", "billing-file"], STAFF),
    **dict.fromkeys(["today", "search"], (200, 200, 200, 200, 200, 302)),
}


def test_each_role_gets_only_what_it_may(people, client):
    billing.issued(people)
    made, doubtful = export.export(people.staff.user, closing.JUNE, make.NOW), closing.provisional("VALE", "Vale Power")
    arguments = {"close-month": [2025, 6], "close-exception": [2025, 6, "ftc", doubtful.pk], "billing-file": [made.pk]}
    found = {name: as_everyone(people, client, reverse(name, args=arguments.get(name))).values() for name in ROUTES}
    assert {name: tuple(each.status_code for each in responses) for name, responses in found.items()} == ROUTES
