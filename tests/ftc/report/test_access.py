from django.urls import reverse

from tests.support import make
from tests.support.access import as_everyone
from tests.support.portal import assess

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    **dict.fromkeys(["report", "report-pdf", "report-workbook"], (200, 200, 200, 404, 404, 302)),
}


def test_each_role_gets_only_what_it_may(people, client):
    assess(
        make.resource(),
        make.order("L1", "12:00", ("13:20", "13:25", 100)),
        meter=make.readings(("13:00", "14:00", 112)),
    )
    found = {name: as_everyone(people, client, reverse(name)).values() for name in ROUTES}
    assert {name: tuple(each.status_code for each in responses) for name, responses in found.items()} == ROUTES
