import csv
import re
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.core import facts
from portal.records import operations
from tests.support import make, wind
from tests.support.make import curtailment, order, readings, step
from tests.support.portal import standing
from tests.support.wind import samples, schedule
from tests.windstate.advisor.reading import LIMIT, region, words

TAG = schedule().tag_id


def ridge(people):
    return people.owner.api.get("/api/v1/plants/RIDGE/").json()


def test_the_api_gives_the_six_area_values_and_their_time(people, area):
    assert people.owner.api.get("/api/v1/area/").json()["state"] is None
    area.feed(LIMIT)
    answer = people.outsider.api.get("/api/v1/area/").json()
    assert answer.pop("next_change").startswith("2025-06-10T1")
    assert answer.pop("outlook")
    assert answer == {
        "known_from": "reserves",
        "time": "2025-06-10T13:05:30-07:00",
        "stale": False,
        "simulated": False,
        "state": -2,
        "state_name": "Limit Level 1",
        "since": "2025-06-10T13:05:30-07:00",
        "total_mw": None,
        "balancing_mw": "-950.000",
        "percent": "95.0",
        "inc_max_mw": "1000.000",
        "dec_max_mw": "1000.000",
    }


def test_old_or_loaded_reserves_never_look_live(people, area):
    def stale():
        page = people.owner.client.get("/advisor/area/")
        assert ('class="live stale"' in page.text) == page.context["frame"]["stale"]
        return page.context["frame"]["stale"]

    assert stale()
    area.post(reserves=samples(("13:00", "13:01", 0), step=2), from_feed=False)
    assert stale()
    area.post(reserves=samples(("13:01:02", "13:02", 0), step=2))
    assert not stale()
    area.at("13:02:17")
    assert stale()


def test_a_feed_whose_clock_runs_fast_goes_stale_from_its_last_arrival(people, area):
    area.post(reserves=samples(("13:04", "13:04:10", 0), step=2), now="13:00")
    area.at("13:00:16")
    assert people.owner.api.get("/api/v1/area/").json()["stale"]


def test_a_real_customer_is_never_shown_the_simulated_area(people, area):
    area.feed(LIMIT, simulated=True)
    assert [each.api.get("/api/v1/area/").json()["state"] for each in (people.owner, people.staff)] == [None, -2]
    assert "Limit Level 1" not in people.owner.client.get("/advisor/events/").text
    assert people.staff.api.get("/api/v1/plants/RIDGE/").json()["level1_ack"] == "not_required"


def test_a_limit_says_what_to_do_by_when_and_what_it_is_costing(people, area):
    assert "A Limit now would hold RIDGE to 120.0 MW" in region(people.owner, "order")
    area.post(meter=readings(("13:00", "13:05", 150)))
    area.feed(LIMIT)
    text = region(people.owner, "order")
    for phrase in (
        "Stay at or below 120.0 MW",
        "The FTC Window opens in , at 13:16 PDT",
        "30.0 MW over",
        "an estimate$0.00",
    ):
        assert phrase in text

    area.post(meter=readings(("13:05", "13:22", 150)), now="13:22")
    text = region(people.owner, "order")
    for phrase in (
        "The FTC Window is open",
        "3,000 kWh",
        "all of it is billed",
        "an estimate$1,500.00",
        "From 14:00 PDT Released",
    ):
        assert phrase.replace(" ", "") in text.replace(" ", "")
    assert standing()[0].current.total == 1500


def test_higher_of_is_never_offered_and_the_touch_and_next_level_are_shown(people, area):
    area.post(
        order("L1", "12:00", ("13:00", "13:15", 50), ("13:15", "14:00", 80)),
        meter=readings(("12:50", "13:03", 60)),
        now="13:03",
    )
    guide = ridge(people)["order"]
    assert (guide["instructions"][0]["mw"], guide["instructions"][0]["next_mw"], guide["touch_owed"]) == (
        "50.000",
        "80.000",
        True,
    )
    area.post(meter=readings(("13:03", "13:04", 50)), now="13:04")
    assert not ridge(people)["order"]["touch_owed"]


def test_a_redispatch_up_and_an_open_load_shed_have_their_own_words(people, area):
    area.post(
        make.resource("MILL", kind="load"), order("S1", "13:00", ("13:00", None, 30), kind="load_shed", resource="MILL")
    )
    area.post(
        order("U1", "13:00", ("13:00", "14:00", 90), kind="redispatch_up"),
        meter=readings(("13:00", "13:02", 70)),
        now="13:02",
    )
    text = region(people.owner, "order")
    assert ("Stay at or above 90.0 MW" in text, "20.0 MW short" in text, "at 13:10 PDT" in text) == (True, True, True)
    text = region(people.owner, "order", "/live/plants/MILL/")
    assert (
        "A load has no allowance" in text,
        "No change in the next three hours" in text,
        "No recent reading" in text,
    ) == (
        True,
        True,
        True,
    )


def test_a_curtailment_gives_the_replacement_and_the_termination_deadline(people, area):
    area.post(curtailment("C1", "12:10", ("13:00", "14:00", 70), tag_id=TAG), now="12:15")
    text = region(people.owner, "order")
    assert "submit a tag for 30.0 MW with 0000001 in its reason" in text
    assert "terminate it before 12:40 PDT" in text
    area.post(make.tag(step("13:00", "14:00", 30, "12:45", reason="for 0000001"), tag_id="A_B_7_C"), now="12:45")
    text = region(people.owner, "order")
    assert ("Replacement tags make up the cut" in text, "deadline to terminate it has passed" in text) == (True, True)


def test_a_second_order_that_removes_the_exemption_is_a_warning_at_once(people, area):
    area.post(curtailment("C1", "13:05", ("13:05", "14:00", 70), tag_id=TAG, cause="ocbr"), now="13:20")
    assert "No level to hold OCBR curtailment C1 is exempt" in region(people.owner, "order")
    area.post(order("L1", "13:20:10", ("13:20:10", "14:00", 150)), now="13:20:10")
    text = region(people.owner, "order")
    assert ("removes the OCBR exemption at 13:31 PDT" in text, "Stay at or below 70.0 MW" in text) == (True, True)


def test_the_inc_target_follows_generation_except_while_it_is_frozen(people, area):
    def inc():
        found = ridge(people)
        return (
            found["inc_target_mw"],
            found["inc_frozen_at"] and found["inc_frozen_at"][11:19],
            found["expected_cuts_mw"],
        )

    area.post(meter=readings(("13:00", "13:06", 60), ("13:06", "13:40", 40), ("13:40", "14:05", 80)))
    area.feed(("13:05", "13:05:30", 95))
    area.at("13:10")
    assert inc() == ("70.000", "13:05:30", {TAG: "30.000"})
    assert "Frozen at 13:05:30 PDT" in region(people.owner, "points")
    area.feed(("13:15", "13:15:30", 101))
    assert inc() == ("40.000", "13:15:30", {TAG: "60.000"})
    area.at("13:51")
    assert inc() == ("90.000", None, {TAG: "60.000"})
    area.at("14:01")
    assert inc() == ("90.000", None, {})


def test_acks_and_echoes_show_on_the_plant_and_the_worst_plant_comes_first(people, area):
    area.feed(LIMIT)
    area.ack("13:06", level1=True, dec_echo_kw=99_000)
    text = region(people.owner, "points")
    assert ("Acknowledged at 13:06 PDT" in text, "Sent 120.0 MW, echoed 99.0 MW" in text) == (True, True)
    fleet = region(people.staff, "fleet", "/live/plants/")
    assert fleet.index("VALE") < fleet.index("Waiting") < fleet.index("RIDGE")
    area.ack("13:07", level1=False, dec_echo_kw=120_000)
    assert (ridge(people)["level1_ack"], ridge(people)["echo_mismatches"]) == ("dropped", [])


def test_each_link_is_sent_only_its_own_points(people, area):
    area.post(wind.resource("OLD", link="d20"), wind.resource("WEB", link="web"), schedule("OLD", 0))
    area.feed(LIMIT)
    sent = {each["link"]: each["points_sent"] for each in people.staff.api.get("/api/v1/plants/").json()["results"]}
    assert sent["d20"] == {
        "warning": False,
        "level1": True,
        "level2": False,
        "dec_target_mw": "20.000",
        "percent": "95.0",
    }
    assert (sent["betac"], sent["web"], len(sent["iccp"]), sent["iccp"]["state"]) == ({"limit": True}, {}, 10, -2)


def test_only_staff_see_where_the_computed_state_differs(people, area):
    area.feed(("13:05", "13:06", -95, 0))
    assert ["The rules give Limit Level 1" in region(each, "state") for each in (people.owner, people.staff)] == [
        False,
        True,
    ]
    pages = [each.client.get("/advisor/events/?kind=differences") for each in (people.owner, people.staff)]
    assert [(page.status_code, len(page.context["page"])) for page in pages] == [(400, 0), (200, 1)]


def test_the_history_exports_as_csv_with_offsets(people, area):
    area.post(reserves=samples(("2025-11-02 00:50", "2025-11-02 02:05", -95), step=60), now="2025-11-03 09:00")
    response = people.owner.client.get("/advisor/events.csv?first=2025-11-02&last=2025-11-02&kind=limit")
    rows = list(csv.DictReader(response.getvalue().decode().splitlines()))
    assert [row["time"][11:] for row in rows] == ["01:00:00-07:00", "01:00:00-08:00", "02:00:00-08:00"]
    assert people.owner.client.get("/advisor/events.csv?first=soon").status_code == 400


def test_a_replay_shows_what_was_known_at_each_instant(people, area):
    area.post(meter=readings(("13:00", "14:00", 150)))
    area.feed(LIMIT, ("13:06", "13:10", -95))
    area.ack("13:08", level1=True)
    area.at("2025-06-12 09:00")

    def then(time):
        parts = people.owner.client.get(f"/advisor/replay/?at=2025-06-10 {time}&frame").json()
        return words(parts["region-state"] + parts["region-fleet"]), parts["stale"]

    assert ("Normal" in then("13:05:10")[0], "Not required" in then("13:05:10")[0]) == (True, True)
    assert ("Limit Level 1" in then("13:07")[0], "Waiting" in then("13:07")[0]) == (True, True)
    assert ("Acknowledged" in then("13:09")[0], then("13:09")[1], then("13:30")[1]) == (True, False, True)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("", "Choose a day"),
        ("at=soon", "is not a date"),
        ("at=2030-01-01", "not come yet"),
        ("day=2025-03-09&hour=2", "skipped"),
    ],
)
def test_a_replay_that_cannot_be_shown_says_why(people, area, query, cause):
    response = people.owner.client.get(f"/advisor/replay/?{query}")
    assert (response.status_code, cause in response.text) == (400, True)


def test_a_plants_name_stays_text(people, area):
    name = "a/b <img src=x>?#"
    area.post(wind.resource(name, group=name), order(name, "12:00", ("12:00", "14:00", 5), resource=name))
    link = re.search(r'href="(/advisor/plants/a[^"]*)"', people.owner.client.get("/advisor/plants/").text)[1]
    for page in (people.owner.client.get(path) for path in ("/advisor/plants/", link)):
        assert (page.status_code, "<img src=x" in page.text, "&lt;img src=x" in page.text) == (200, False, True)
    assert people.owner.client.get("/advisor/plants/%00/").status_code == 404


def test_an_operator_starts_at_its_plant_or_its_fleet(people, area):
    assert people.teammate.client.get("/", follow=True).request["PATH_INFO"] == "/advisor/plants/RIDGE/"
    area.post(wind.resource("SECOND"))
    assert people.teammate.client.get("/", follow=True).request["PATH_INFO"] == "/advisor/plants/"


def test_a_wall_display_renews_its_session_and_another_page_does_not(people, area):
    def expiry(query):
        people.owner.client.get(f"/live/area/{query}")
        return Session.objects.get(pk=people.owner.client.session.session_key).expire_date

    first = expiry("?wall")
    area.at("2025-06-20 12:00")
    assert expiry("") == first < expiry("?wall")


def test_the_fleets_queries_do_not_grow_with_its_plants(people, area):
    def count():
        with CaptureQueriesContext(connection) as queries:
            people.staff.client.get("/live/plants/")
        return len(queries)

    area.feed(("13:05", "13:06", 0))
    few = count()
    area.post(*(item for n in range(20) for item in (wind.resource(f"P{n}", group=f"G{n % 3}"), schedule(f"P{n}"))))
    assert count() <= few + 1


@pytest.mark.parametrize(("step", "lag"), [(60, 3), (4, 16)])
def test_a_slow_or_lagging_feed_is_not_stale_while_it_keeps_coming(people, area, step, lag):
    for each in samples(("13:00", "13:03", 0), step=step)[:4]:
        area.now = each.at + timedelta(seconds=lag)
        operations.store(facts.Dataset(reserves=[each]), "a feed", area.now, from_feed=True)
    area.now += timedelta(seconds=step + 1)
    assert not people.owner.api.get("/api/v1/area/").json()["stale"]


def test_a_plant_over_level_1_is_flagged_while_level_2_is_in_its_response_time(people, area):
    area.feed(LIMIT, ("13:15", "13:15:30", -101))
    area.post(meter=readings(("13:00", "14:00", 150), seconds=3600), now="13:19")
    area.post(meter=readings(("13:19", "13:20", 151)), now="13:20")
    area.now -= timedelta(seconds=1)
    assert "31.0 MW over the level in force" in region(people.owner, "fleet", "/live/plants/")
    assert (ridge(people)["order"]["enforced_mw"], ridge(people)["order"]["estimate"]) == ("120.000", "1008.33")


def test_an_order_for_later_is_shown_and_asks_nothing_yet(people, area):
    area.post(order("L1", "12:00", ("14:30", "17:00", 50)), meter=readings(("11:55", "12:00", 90)))
    assert "It asks nothing yet" in region(people.owner, "order")
    fleet = region(people.owner, "fleet", "/live/plants/")
    assert ("An order from 14:30" in fleet, "needs action." in fleet) == (True, False)


def test_penalties_so_far_keep_the_hours_sum_after_a_limit_ends(people, area):
    def shown():
        return re.search(r"an estimate(\$[\d,.]+)", region(people.owner, "fleet", "/live/plants/"))[1]

    area.feed(LIMIT)
    area.post(meter=readings(("13:00", "13:20", 150)), now="13:20")
    assert shown() == "$1,000.00"
    area.feed(("13:20", "13:20:30", 95))
    assert (shown(), "an estimate: $1,000.00" in region(people.owner, "order")) == ("$1,000.00", True)
    area.post(order("L1", "13:30", ("13:45", "14:00", 120)), meter=readings(("13:45", "13:47", 150)), now="13:47")
    assert (shown(), ridge(people)["order"]["estimate"]) == ("$1,500.00", "500.00")
    area.at("14:05")
    assert shown() == "$500.00", "an order that ends at the top of the hour does not vanish with it"


def test_a_cut_that_has_come_is_no_longer_to_come(people, area):
    other = schedule(mw=50, series=2)
    area.post(other, meter=readings(("13:00", "13:30", 80)))
    area.feed(("13:05", "13:05:30", 95))
    assert ridge(people)["expected_cuts_mw"] == {TAG: "40.000", other.tag_id: "20.000"}
    area.post(curtailment("C1", "13:06", ("13:10", "14:00", 60), tag_id=TAG, cause="ocbr"), now="13:06")
    assert ridge(people)["expected_cuts_mw"] == {other.tag_id: "20.000"}
    assert "Tags to be cut by 20.0 MW" in region(people.owner, "fleet", "/live/plants/")
    area.post(curtailment("C2", "13:07", ("13:07", "14:00", 30), tag_id=other.tag_id, cause="ocbr"), now="13:07")
    assert "to be cut" not in region(people.owner, "fleet", "/live/plants/")
    assert "The expected cut of 60.0 MW has come" in region(people.owner, "points")


def test_a_late_reading_gives_the_frozen_target_only_if_it_is_from_when_the_level_began(people, area):
    area.feed(("13:05", "13:05:30", 95))
    area.post(meter=readings(("13:07", "13:08", 40)), now="13:08")
    assert "When the level began, at 13:05:30 PDT: RIDGE has no recent reading" in region(people.owner, "points")
    area.post(meter=readings(("13:05", "13:06", 60)))
    assert (ridge(people)["inc_target_mw"], ridge(people)["expected_cuts_mw"]) == ("70.000", {TAG: "30.000"})


def test_a_level_that_is_never_enforced_shows_no_window_of_its_own(people, area):
    area.post(order("L1", "13:00", ("13:00", "13:05", 50), ("13:05", "14:00", 80)), now="13:01")
    text = region(people.owner, "order")
    assert "This level ends before its FTC Window would open. A later level is enforced from 13:10 PDT" in text
    assert ridge(people)["order"]["instructions"][0]["window_start"] is None


def test_a_groups_shares_add_up_for_those_who_see_every_member(people, area):
    area.post(wind.resource(group="NET"), wind.resource("VALE", "Vale Power", group="NET"))
    for name, mw in (("RIDGE", 40), ("VALE", 220)):
        area.post(meter=readings(("13:00", "13:10", mw)), of=name)
    area.feed(LIMIT)
    assert "RIDGE40.0 MWVALE200.0 MW NET240.0 MW" in region(people.staff, "points")
    assert "100.0 MW share 40.0 MW" in region(people.staff, "fleet", "/live/plants/")
    assert ("VALE" in region(people.owner, "points"), ridge(people)["dec_share_mw"]) == (False, None)


@pytest.mark.parametrize(("stop", "reason"), [("14:00", "C1 is exempt"), ("13:12", "sets no level before it ends")])
def test_an_exempt_curtailment_shows_no_window_in_its_response_time(people, area, stop, reason):
    area.post(curtailment("C1", "13:05", ("13:05", stop, 70), tag_id=TAG, cause="ocbr"), now="13:06")
    text = region(people.owner, "order")
    assert (reason in text, "Window" in text) == (True, False)
