"""Which plant comes first, how live power is written, and what a group has bought."""

import re

import pytest

from portal.core import facts, units
from tests.support import make, wind
from tests.support.access import person
from tests.support.make import order, readings
from tests.windstate.advisor import scenes
from tests.windstate.advisor.reading import LIMIT, region, words
from windstate.advisor import frames


def fleet(viewer):
    return viewer.client.get("/live/plants/").json()["region-fleet"]


def rows(markup):
    """Each row's words, by its plant, in the page's order."""
    found = re.findall(r'<tr[^>]*><th scope="row" class="wrap"><a [^>]*>([^<]+)</a>(.*?)</tr>', markup, re.DOTALL)
    return {name: words(rest) for name, rest in found}


def limited(area, name, mw, given="13:00", read_until="13:20"):
    """Limit a plant to 50 MW until 14:00."""
    area.post(wind.resource(name), wind.schedule(name), order("L", given, (given, "14:00", 50), resource=name))
    area.post(meter=readings(("12:50", read_until, mw)), of=name)


def test_dollars_at_stake_come_first_then_the_unknown_and_the_fine_are_folded_away(people, area):
    area.at("13:20")
    limited(area, "A-HOLDS", 40)
    limited(area, "B-BLIND", 40, read_until="13:05")
    limited(area, "C-SMALL", 52)
    limited(area, "D-LATER", 80, given="13:18")
    limited(area, "E-LARGE", 90)
    area.post(wind.resource("A-SILENT"), wind.schedule("A-SILENT"), meter=readings(("13:00", "13:20", 90)))
    area.feed(("13:19:30", "13:20", 0))
    shown, folded = map(rows, fleet(people.owner).split("<details"))
    assert list(shown) == ["E-LARGE", "D-LATER", "C-SMALL", "B-BLIND", "A-HOLDS", "A-SILENT"]
    assert list(folded) == ["RIDGE"]
    assert "4 of 7 plants need action. E-LARGE comes first." in words(fleet(people.owner))
    # 40 MW for the 40 minutes left, at $500 a MWh, is $13,333.
    for phrase in ("Not on course", "≤ 50.0 MW", "40.0 MW Passed", "Not required", "$13,000", "$3,3"):
        assert phrase in shown["E-LARGE"]
    assert ("No recent reading" in shown["B-BLIND"], "$0" in shown["B-BLIND"]) == (True, False)


def test_of_two_plants_with_the_same_at_stake_the_one_with_less_time_comes_first(people, area):
    area.at("13:20")
    limited(area, "A-LATER", 81, given="13:19")
    limited(area, "B-SOONER", 80, given="13:18")
    found = rows(fleet(people.owner))
    assert list(found)[:2] == ["B-SOONER", "A-LATER"]
    assert len({re.search(r"\$[\d,]+", found[name])[0] for name in ("A-LATER", "B-SOONER")}) == 1


def test_a_plant_that_is_losing_money_stands_above_one_that_only_owes_its_ack(people, area):
    area.post(meter=readings(("13:00", "13:20", 100)))
    area.post(meter=readings(("13:00", "13:20", 150)), of="VALE")
    area.feed(LIMIT)
    area.ack("13:20", "VALE", limit=True)
    found = rows(fleet(people.staff))
    assert (list(found), "Acknowledged" in found["VALE"], "Waiting" in found["RIDGE"]) == (
        ["VALE", "RIDGE"],
        True,
        True,
    )


def test_a_large_fleet_keeps_a_row_for_each_alarm_and_only_names_the_rest(people, area, monkeypatch):
    monkeypatch.setattr(frames, "MOST_ROWS", 1)
    area.at("13:20")
    for name, mw in (("A", 40), ("B", 60), ("C", 70)):
        limited(area, name, mw)
    area.post(meter=readings(("13:00", "13:20", 90)))
    markup = fleet(people.owner)
    assert list(rows(markup)) == ["C", "B"]
    assert ("Within its level: A" in words(markup), "RIDGE" in markup.split("<details")[1]) == (True, True)


def test_past_six_rows_the_plants_that_hold_their_level_are_folded_away(people, area):
    for scene in scenes.SCENES[:3]:
        scene(area)
    shown, folded = map(rows, fleet(people.owner).split("<details"))
    assert list(shown) == ["BASALT-2", "RIDGE", "LARCH", "BASALT-1", "JUNIPER-1", "JUNIPER-2"]
    assert ("On course" in shown["BASALT-1"], len(folded)) == (True, 6)


def test_no_screen_writes_more_than_one_decimal_or_rounds_a_limit_up(people, area):
    for scene in scenes.SCENES[:3]:
        scene(area)
        for path in ("plants/", "plants/RIDGE/", "plants/JUNIPER-1/", "area/"):
            frame = people.owner.client.get(f"/live/{path}").json()
            text = " ".join(words(part.replace("<", " <")) for name, part in frame.items() if "region" in name)
            figures = re.findall(r"([\d,.]+) MW\b", text + str(frame["alerts"]))
            assert figures
            assert [each for each in figures if not re.fullmatch(r"[\d,]+\.\d", each)] == [], path
    text = region(people.owner, "order")
    assert ("Stay at or below 61.7 MW" in text, "22.4 MW over" in text) == (True, True)


@pytest.mark.parametrize(
    ("kw", "written"),
    [(61_799, "61.8 61.7 61.8"), (1, "0.0 0.0 0.1"), (-1, "0.0 -0.1 0.0"), (50_000, "50.0 50.0 50.0")],
)
def test_live_power_is_rounded_to_the_nearest_tenth_or_to_its_safe_side(kw, written):
    ways = (units.live_mw, units.live_mw_down, units.live_mw_up)
    assert [way(kw) for way in ways] == [f"{each} MW" for each in written.split()]


def test_a_floor_is_never_rounded_down(people, area):
    area.post(order("U1", "13:00", ("13:00", "14:00", 90.01), kind="redispatch_up"), now="13:02")
    assert "Stay at or above 90.1 MW" in region(people.owner, "order")
    assert "≥ 90.1 MW" in words(fleet(people.owner))


def buy(area, other_owner, direction="dec"):
    bought = facts.Supplemental("", "NET", facts.Direction(direction), make.at("13:00"), make.at("14:00"), 9_000)
    area.post(wind.resource(group="NET"), wind.resource("MESA", other_owner, group="NET"), wind.schedule("MESA"))
    area.post(supplemental=[bought], now="13:05")
    for name in ("RIDGE", "MESA"):
        area.post(meter=readings(("13:00", "13:05", 150)), of=name)


@pytest.mark.parametrize("direction", ["dec", "inc"])
def test_a_groups_supplemental_service_is_named_beside_the_target_that_it_changes(people, area, direction):
    buy(area, "Ridge Wind LLC", direction)
    dec, inc = region(people.owner, "points").split("INC target")
    named = "NET's 9.0 MW of Supplemental Service"
    assert (named in dec, named in inc) == (direction == "dec", direction == "inc")
    limited_user = person("limited", people.owner.user.customer, plants=["RIDGE"])
    assert "NET's Supplemental Service" in region(limited_user, "points")
    area.at("14:00")
    assert "Supplemental" not in region(people.owner, "points")


def test_a_group_of_two_customers_names_its_service_only_under_a_limit_and_not_its_size(people, area):
    buy(area, "Vale Power")
    assert "Supplemental" not in region(people.owner, "points")
    area.feed(LIMIT)
    assert "This level rests on NET's Supplemental Service" in region(people.owner, "order")
    assert "NET's 9.0 MW of Supplemental Service" in region(people.staff, "order")
    assert "with the group's Supplemental Service" in rows(fleet(people.owner))["RIDGE"]
