import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from portal.records.models import Ack
from tests.support import make, wind
from tests.support.access import as_everyone

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ROUTES = {
    "advisor": (302, 302, 302, 302, 302, 302),
    "advisor-area": (200, 200, 200, 200, 200, 302),
    "advisor-fleet": (200, 200, 200, 200, 200, 302),
    "advisor-plant": (200, 200, 404, 200, 404, 302),
    "advisor-events": (200, 200, 200, 200, 200, 302),
    "advisor-events-csv": (200, 200, 200, 200, 200, 302),
    "advisor-replay": (200, 200, 200, 200, 200, 302),
    "advisor-alerts": (200, 200, 200, 200, 404, 302),
    "live-area": (200, 200, 200, 200, 200, 401),
    "live-fleet": (200, 200, 200, 200, 200, 401),
    "live-plant": (200, 200, 404, 200, 404, 401),
    "live-standing": (200, 200, 200, 200, 200, 401),
    "api-area": (200, 200, 200, 200, 200, 401),
    "api-plants": (200, 200, 200, 200, 200, 401),
    "api-plant": (200, 200, 404, 200, 404, 401),
}
ACK = [{"resource": "RIDGE", "time": "2025-06-10 13:06", "level1": True}]


def url_of(route):
    return reverse(route, args=["RIDGE"] * route.endswith("plant")) + "?at=2025-06-10T13:06" * route.endswith("replay")


@pytest.fixture
def limited(people, area):
    """The two customers share a group, whose target of 263.457 MW would give RIDGE's schedule away."""
    area.post(wind.resource(group="CSGI"), wind.resource("VALE", "Vale Power", group="CSGI"), wind.schedule(mw=123.457))
    area.feed(("13:05", "13:06", -95))
    return area


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_of_one_customers_plants_reaches_another(route, people, limited, client):
    responses = as_everyone(people, client, url_of(route))
    assert tuple(response.status_code for response in responses.values()) == ROUTES[route]
    for name in ("outsider", "feed", "nobody"):
        text = responses[name].getvalue().decode()
        assert not any(secret in text for secret in ("RIDGE", "Ridge Wind", "3.457", "3.4 MW", "3.5 MW"))


@pytest.mark.parametrize("path", ["/advisor/plants/VALE/", "/live/plants/VALE/", "/api/v1/plants/VALE/"])
def test_a_groups_total_is_only_for_those_who_see_all_of_its_members(people, limited, path):
    assert ["263.4" in each.client.get(path).text for each in (people.outsider, people.staff)] == [False, True]


@pytest.mark.parametrize("route", ROUTES)
def test_no_page_takes_an_ack(route, people, limited):
    for each in (people.teammate, people.staff, people.feed):
        for method in ("post", "put", "patch"):
            status = getattr(each.client, method)(url_of(route), ACK, "application/json").status_code
            assert status == 405 or route == "advisor-alerts"
    assert not Ack.objects.exists()


def test_an_ack_needs_a_feeds_token(people, limited):
    sessions = [each.client for each in (people.teammate, people.staff, people.feed)]
    callers = [*sessions, people.teammate.api, people.staff.api]
    statuses = [each.post("/api/v1/ingest/acks/", ACK, "application/json").status_code for each in callers]
    assert (statuses, Ack.objects.count()) == ([401, 401, 401, 403, 403], 0)
    assert people.feed.api.post("/api/v1/ingest/acks/", ACK, "application/json").json()["added"] == 1


@pytest.mark.parametrize(
    ("table", "row", "cause"),
    [
        ("acks", ACK[0] | {"limit": 1}, "iccp link, which does not carry this point"),
        ("acks", ACK[0] | {"level1": "maybe"}, "must be true or false"),
        ("acks", ACK[0] | {"level1": None}, "reports no point"),
        (
            "reserves",
            {"time": "2025-06-10 20:06", "balancing_mw": 1, "inc_max_mw": 9, "dec_max_mw": 9},
            "in the future",
        ),
    ],
)
def test_telemetry_that_cannot_be_true_is_refused(people, limited, table, row, cause):
    response = people.feed.api.post(f"/api/v1/ingest/{table}/", [row], "application/json")
    assert (response.status_code, cause in response.json()["detail"]) == (400, True)


def test_load_takes_no_acks(area, tmp_path):
    (tmp_path / "acks.csv").write_text("resource,time,level1\nRIDGE,2025-06-10 11:00,1")
    with pytest.raises(CommandError, match="only from a feed"):
        call_command("load", str(tmp_path / "acks.csv"))


def test_a_members_targets_do_not_follow_another_customers_meter(people, area):
    area.post(wind.resource(group="CSGI"), wind.resource("VALE", "Vale Power", group="CSGI"))
    seen = []
    for mw in (137.4, 20):
        for name, output in (("RIDGE", 90), ("VALE", mw)):
            area.post(meter=make.readings(("11:30", "12:00", output)), of=name)
        seen.append([people.owner.client.get(f"/{root}/plants/RIDGE/").text for root in ("api/v1", "live")])
    assert seen[0] == seen[1]
