"""The Advisor on what the plants were sent, and on estimates."""

from datetime import timedelta

import pytest

from portal.accounts.models import User
from portal.core import facts
from tests.support import make, wind
from tests.support.make import readings
from tests.windstate.advisor.reading import LIMIT, alerts, inbox, orders, plant, region
from windstate.engine.alerts import NO_TARGET


@pytest.fixture
def copy(own, area):
    """An own copy, which is set up before anything is stored."""
    User.objects.filter(username="teammate").update(email="teammate@example.test")
    area.post(meter=readings(("13:00", "14:00", 130)))
    return area


def send(area, time, name="RIDGE", **points):
    kw = {point.replace("_mw", "_kw"): value * 1000 if "_mw" in point else value for point, value in points.items()}
    area.post(signals=[facts.Signal(name, make.at(time), **kw)], now=time)


def state(person):
    found = person.api.get("/api/v1/area/").json()
    return found["known_from"], found["state_name"], found["stale"]


def test_the_advisor_runs_on_signals_alone(own, copy):
    assert "No signals are arriving for RIDGE" in region(own.owner, "order")
    send(copy, "13:20:50", state=0, dec_target_mw=115, dec_allocation_mw=15)
    assert state(own.owner) == ("signals", "Normal", False)
    send(copy, "13:21:10", state=-2)
    assert state(own.owner) == ("signals", "Limit Level 1", False)
    assert orders() == [("13:21:10", "14:00:00", [115])]
    assert "Stay at or below 115" in region(own.owner, "order")
    points = region(own.owner, "points")
    assert "as sent" in points
    assert "DEC target: sent 115 MW, computed 120 MW" in points.replace(".0", "")
    found = plant(own.owner)
    assert (found["dec_target_mw"], found["dec_allocation_mw"]) == ("115.000", "15.000")
    assert [each["point"] for each in found["signal_differences"]] == ["DEC target", "DEC allocation"]
    assert found["level1_ack"] == "unavailable"
    assert "Limit Level 1 at 13:21 PDT" in alerts(own.owner).values()

    send(copy, "13:22:10", dec_target_mw=114)
    send(copy, "13:23:10", dec_target_mw=90)
    assert len(inbox("teammate", "RIDGE: limited to")) == 2, "a small move gives an order, and no second email"
    send(copy, "13:24:00", state=2, inc_target_mw=80)
    assert {stop for _, stop, _ in orders()} == {"13:24:00"}
    assert plant(own.owner)["expected_cuts_mw"] == {next(iter(plant(own.owner)["expected_cuts_mw"])): "20.000"}
    assert inbox("teammate", "Wind state") == [
        "Wind state: Limit Level 1 at 13:21 PDT",
        "Wind state: Curtail Level 1 at 13:24 PDT",
    ]
    past = own.owner.api.get("/api/v1/replay/", {"at": "2025-06-10T13:22:30-07:00"}).json()
    assert (past["area"]["state"], past["plants"][0]["dec_target_mw"]) == (-2, "114.000")
    listed = own.owner.client.get("/advisor/events/?kind=limit").context["form"].sent()
    assert [(at, told.label) for at, told, _ in listed] == [(make.at("13:21:10"), "Limit Level 1")]


def test_silence_is_never_live_and_a_limit_ends_with_its_hour(own, copy):
    send(copy, "13:21:10", state=-2, dec_target_mw=115)
    copy.at("13:23")
    assert state(own.owner) == ("signals", "Limit Level 1", True)
    assert "Stay at or below 115" in region(own.owner, "order")
    copy.at("14:00:05")
    assert state(own.owner)[1:] == (None, True)


def test_a_limit_with_no_target_tells_the_operator_once_to_follow_the_link(own, copy):
    for time in ("13:21:10", "13:21:20"):
        send(copy, time, limit=True)
    assert (state(own.owner), orders()) == (("signals", "Limit", False), [])
    assert NO_TARGET in region(own.owner, "order")
    assert "we compute a target of 120.0 MW" in region(own.owner, "order")
    assert inbox("teammate", "RIDGE") == [f"RIDGE: {NO_TARGET}"]


def test_a_silent_plant_is_warned_of_a_limit_that_another_is_sent_and_sees_nothing_else_of_it(own, copy):
    send(copy, "13:21:10", "VALE", state=-2, dec_target_mw=77)
    assert "RIDGE has no recent signals" in region(own.owner, "order")
    frame = own.owner.client.get("/live/plants/").text
    assert "VALE" not in frame + own.owner.client.get("/advisor/events/").text
    assert "77 MW" not in frame.replace(".0", "")


def test_an_own_copy_never_makes_an_order_from_a_computed_state(own, copy):
    copy.feed(("13:04", "13:05:30", -95))
    copy.post(wind.schedule(mw=5, series=2), now="13:05:40")
    assert state(own.owner) == ("estimate", "Limit Level 1", False)
    assert inbox("teammate", "Limit")[0].startswith("Estimated wind state")
    past = wind.samples(("10:05", "10:10", -95))
    assert copy.post(reserves=past, from_feed=False, issue_orders=True, now="13:05:45").notices
    assert orders() == []

    send(copy, "13:05:50", state=0)
    assert state(own.owner) == ("signals", "Normal", False)
    assert "we compute Limit Level 1" in region(own.owner, "state")


@pytest.mark.parametrize("lag", [1, 7])
def test_public_reserves_give_an_estimate_with_its_age_and_no_news_of_a_lost_feed(own, copy, lag):
    for sample in wind.samples(("13:00", "13:10", -95), step=300):
        copy.post(reserves=[sample], now=str(sample.at + timedelta(minutes=lag)))
    copy.at("13:20")
    assert state(own.owner) == ("estimate", "Limit Level 1", False)
    assert "Estimate" in region(own.owner, "state")
    assert "deployed, at 13:10" in region(own.owner, "state")
    assert (orders(), inbox("teammate")) == ([], [])
    copy.at("13:31")
    assert state(own.owner)[2]


def test_in_the_operators_portal_signals_are_only_a_cross_check(people, area):
    area.feed(LIMIT)
    send(area, "13:05:35", state=0, dec_target_mw=150)
    assert orders() == [("13:05:31", "14:00:00", [120])]
    assert (state(people.owner)[:2], plant(people.owner)["dec_target_mw"]) == (("reserves", "Limit Level 1"), "120.000")
    assert "It is sent Normal, and the area's state is Limit Level 1" in region(people.staff, "points")


def test_the_tariff_can_turn_expected_cuts_off(people, area):
    area.post(make.tariff("curtail_cuts_tags", "2025-06-01", "no"), meter=readings(("13:00", "14:00", 50)))
    area.feed(("13:05", "13:05:30", 95))
    found = plant(people.owner)
    assert (found["inc_target_mw"], found["expected_cuts_mw"]) == ("60.000", {})
