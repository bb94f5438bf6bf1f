from dataclasses import replace

import pytest
from django.urls import reverse

from ftc.settlement.models import Charge
from portal.records.models import Tag
from tests.support import downloads, make
from tests.support.access import as_everyone
from tests.support.settlement import gas, shared_offset, trade

ANYONE, OWNERS = (200, 200, 200, 200, 200), (200, 200, 404, 200, 404)
# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    **dict.fromkeys(["deviation", "tags", "offsets", "interties", "tariff"], (*ANYONE, 302)),
    **dict.fromkeys(["deviation-resource", "tag"], (*OWNERS, 302)),
    **dict.fromkeys(["settlement", "settlement-version", "settlement-supporting-data"], (*OWNERS, 302)),
    **dict.fromkeys(["api-settlements", "api-tags", "api-failure-rates"], (*ANYONE, 401)),
    **dict.fromkeys(["api-settlement", "api-settlement-data", "api-tag"], (*OWNERS, 401)),
}
SECRETS = ("RIDGE", "Ridge Wind", "WINDCO", "SECRET-1", "13.579", "83.33")


@pytest.fixture(autouse=True)
def records(people, settle):
    settle(gas(("00:00", "04:00", 150)), trade(name="SECRET-1"), shared_offset(ridge="13.579"))


def urls(route):
    if route in ("tag", "api-tag", "deviation-resource"):
        return [reverse(route, args=["RIDGE" if "deviation" in route else Tag.objects.get().pk])]
    if ROUTES[route][:5] == ANYONE:
        return [reverse(route)]
    owners = Charge.objects.filter(customer__name="Ridge Wind LLC")
    return [reverse(route, args=[each.pk, *[1] * route.endswith("version")]) for each in owners]


@pytest.mark.parametrize("route", ROUTES)
def test_each_role_gets_only_what_it_may(route, people, client):
    for url in urls(route):
        responses = as_everyone(people, client, url)
        assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
        assert not [
            secret for name in ("outsider", "feed", "nobody") for secret in SECRETS if secret in responses[name].text
        ]


def test_a_customers_share_and_its_download_show_no_other_customers_demand(people, tmp_path):
    share = Charge.objects.get(customer__name="Vale Power")
    sent = people.outsider.client.get(reverse("settlement-supporting-data", args=[share.pk]))
    text = downloads.all_text(downloads.save(sent, tmp_path / "share.zip"))
    text += people.outsider.client.get(share.get_absolute_url()).text
    assert "20 of 41.356 MWh" in text
    assert not [secret for secret in (*SECRETS, "Alder", "7.777") if secret in text]


def test_only_staff_see_patterns(people):
    assert [
        'id="patterns"' in each.client.get("/settlement/deviation/RIDGE/").text for each in (people.owner, people.staff)
    ] == [False, True]


@pytest.mark.parametrize(
    "query", ["month=soon", "month=9999-12", "day=2025-02-30", "first=x&by=week", "text=%00", "hour=x"]
)
def test_a_query_that_cannot_be_read_is_no_crash(people, query):
    for route in (
        "deviation",
        "deviation-resource",
        "tags",
        "tag",
        "offsets",
        "interties",
        "api-tag",
        "api-failure-rates",
    ):
        assert people.staff.client.get(f"{urls(route)[0]}?{query}").status_code in (200, 400, 404)


def test_a_tags_timeline_puts_its_requests_among_the_snapshots(people, settle):
    def changed():
        return len(people.owner.client.get("/settlement/tags/?changed=on").context["page"])

    assert changed() == 0
    withdrawn = replace(make.step("13:00", "14:00", 80, "12:02:04", "withdrawn"), decided_at=make.at("12:03:56"))
    settle(make.dataset(make.tag(withdrawn)))
    timeline = people.owner.client.get(f"{urls('tag')[0]}?day=2025-06-10").context["timeline"]
    assert [(what, detail[:6]) for _, _, what, detail in timeline[1:5]] == [
        ("Request", "80 MW "),
        ("Base snapshot, T-57", "80 MW"),
        ("Request withdrawn", "80 MW "),
        ("FMM snapshot for 13:00", "200 MW"),
    ]
    assert changed() == 1
