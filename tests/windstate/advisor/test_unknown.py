"""A target that needs an unknown schedule or allocation gives no order and no charge."""

from dataclasses import replace

import pytest

from portal.core import facts
from tests.support import make, wind
from tests.support.make import at, readings, step
from tests.support.portal import standing
from tests.support.wind import samples, schedule
from tests.windstate.advisor.reading import LIMIT, alerts, inbox, letters, orders, plant, region
from windstate.engine.alerts import NO_TARGET
from windstate.rules.states import State
from windstate.rules.targets import dec_targets, inc_targets

PAGE = "/live/plants/BARE/"


def tag(*steps):
    return make.tag(*steps, tag_id="BPAT_BARE_0000009_PACW", resource="BARE")


def charged():
    return sum(each.current.total for each in standing() if each.resource.name == "BARE")


@pytest.fixture
def bare(area):
    """A plant with no tags that makes 150 MW."""
    area.post(wind.resource("BARE"), meter=readings(("13:00", "14:00", 150)), of="BARE")
    return area


def test_a_plant_with_no_tags_gets_no_order_until_its_schedule_is_known(people, bare):
    bare.feed(LIMIT)
    bare.post(schedule(mw=5, series=2), now="13:06")
    found = plant(people.owner, "BARE")
    assert (orders("BARE"), charged()) == ([], 0)
    assert (found["schedule_mw"], found["dec_target_mw"], found["points_sent"]["dec_target_mw"]) == (None, None, None)
    assert (found["missing"], found["inc_target_mw"]) == (["BARE has no tag"], "160.000")
    assert NO_TARGET in region(people.owner, "order", PAGE)
    assert "No dispatch order" not in region(people.owner, "order", PAGE)
    assert "BARE has no tag" in region(people.staff, "fleet", "/live/plants/")
    assert inbox("teammate", "BARE") == [f"BARE: {NO_TARGET}"]
    assert [f"BARE: {NO_TARGET}" in alerts(each).values() for each in (people.owner, people.outsider)] == [True, False]
    (letter,) = letters("staff")
    assert "BARE has no tag from 13:05 PDT to 14:00 PDT." in letter.body

    bare.post(schedule("BARE"), now="13:10")
    assert orders("BARE") == [("13:10:00", "14:00:00", [120])]
    assert plant(people.owner, "BARE")["order"]["instructions"][0]["window_start"][11:16] == "13:20"
    assert NO_TARGET not in region(people.owner, "order", PAGE) + str(alerts(people.owner))


def test_only_the_minutes_with_an_approved_step_are_ordered_even_at_0_mw(people, bare):
    denied = replace(step("13:30", "13:45", 100, "12:00"), status=facts.RequestStatus.DENIED)
    bare.post(tag(step("13:00", "13:30", 130), denied, step("13:45", "14:00", 0)))
    bare.feed(LIMIT)
    assert orders("BARE") == [("13:05:31", "14:00:00", [150, 20])]
    assert "From 13:30 PDT, your target is not known here" in region(people.owner, "order", PAGE)
    bare.post(schedule(mw=5, series=2), now="13:35")
    assert (len(orders("BARE")), plant(people.owner, "BARE")["dec_target_mw"]) == (1, None)
    assert NO_TARGET in region(people.owner, "order", PAGE)
    (charge,) = (each for each in standing() if each.resource.name == "BARE")
    assert [each.start % 60 for each in charge.current.assessment().intervals if each.charge] == [45]


def test_an_unknown_allocation_gives_no_level_1_order_but_level_2_needs_none(people, bare):
    bare.post(replace(wind.resource("NEW"), dec_allocation_kw=None, inc_allocation_kw=None), schedule("NEW"))
    bare.post(meter=readings(("13:00", "14:00", 150)), of="NEW")
    bare.feed(LIMIT)
    assert orders("NEW") == []
    assert plant(people.owner, "NEW")["missing"] == ["NEW has no DEC allocation", "NEW has no INC allocation"]
    bare.feed(("13:15", "13:15:30", -101))
    assert orders("NEW") == [("13:15:31", "14:00:00", [100])]


def test_an_unknown_member_ends_its_groups_orders_and_is_not_named_to_another_customer(people, bare):
    bare.post(wind.resource("VALE", "Vale Power", group="NET"))
    bare.feed(LIMIT)
    bare.post(wind.resource("BARE", group="NET"), now="13:20")
    assert orders("VALE") == [("13:05:31", "13:20:00", [120])]
    parts = people.outsider.client.get("/live/plants/VALE/")
    assert (NO_TARGET in parts.json()["region-order"], "BARE" in parts.text) == (True, False)
    assert plant(people.outsider, "VALE")["dec_target_mw"] is None
    assert "So no member of NET has a target" in letters("staff", "VALE")[0].body
    bare.post(schedule("BARE"), now="13:30")
    assert orders("VALE")[1:] == orders("BARE") == [("13:30:00", "14:00:00", [120])]


def test_past_reserves_give_no_order_for_an_unknown_target_and_give_it_when_asked_again(people, bare):
    def load():
        bare.post(reserves=samples(LIMIT), now="2025-06-11 09:00", from_feed=False, issue_orders=True)

    load()
    replayed = people.owner.api.get("/api/v1/replay/?at=2025-06-10 13:06").json()["plants"]
    assert (orders("BARE"), [each["dec_target_mw"] for each in replayed]) == ([], [None, "120.000"])
    bare.post(schedule("BARE"))
    load()
    assert orders("BARE") == orders() == [("13:05:30", "14:00:00", [120])]


def test_a_groups_targets_need_every_members_schedule():
    pool = [wind.plant("A", generation=50, group="NET"), wind.plant("BARE", generation=50, group="NET")]
    pool[1] = replace(pool[1], tags=[tag(step("12:00", "13:00", 10))])
    for targets in (dec_targets, inc_targets):
        assert [bool(targets(pool, State.NORMAL, at(time))) for time in ("12:59", "13:00")] == [True, False]
