"""The projection, the savings and a Warning's outlook, from stored records to the API and the live page."""

import pytest

from tests.support.make import curtailment, order, readings
from tests.support.wind import samples, schedule
from tests.windstate.advisor.reading import plant

FALLING = readings(*((f"13:{minute}", f"13:{minute + 1}", 150 - 2 * minute) for minute in range(10, 22)))
LIMIT = order("L", "13:22", ("13:22", "14:00", 80))


def test_the_api_projects_a_new_order_from_the_readings_before_it(people, area):
    area.post(LIMIT, meter=FALLING, now="13:22")
    found = plant(people.owner)["order"]["projection"]
    assert found.pop("sentence").startswith("Cut 28.0 MW more by 13:32:00 PDT. You need 2.8 MW/min and are doing 2.0.")
    assert found == {
        "stay": "at_or_below",
        "level_mw": "80.000",
        "gap_mw": "28.000",
        "deadline": "2025-06-10T13:32:00-07:00",
        "needed_mw_per_minute": "2.800",
        "pace_mw_per_minute": "2.000",
        "method": "pace",
        "on_course": False,
        "miss_mw": "8.000",
        "reached_at": "2025-06-10T13:36:00-07:00",
        "interval_start": "2025-06-10T13:30:00-07:00",
        "interval_charge": "133.33",
        "at_stake": "133.33",
        "until": "2025-06-10T14:00:00-07:00",
    }


def test_the_chart_has_both_paths_until_the_readings_go_stale(people, area):
    def paths():
        data = people.owner.client.get("/live/plants/RIDGE/").json()["figure"]["data"]
        return {each["name"]: each["y"] for each in data if each["name"] in ("Needed", "Projected")}

    area.post(LIMIT, meter=FALLING, now="13:22")
    assert paths() == {"Needed": [108, 80], "Projected": [108, 80, 80]}
    area.at("13:25:01")
    assert paths() == {}
    assert plant(people.owner)["order"]["projection"] is None


def test_the_api_prices_a_termination_and_a_replacement(people, area):
    cut = curtailment("C", "13:20", ("14:00", "15:00", 70), tag_id=schedule().tag_id)
    area.post(cut, meter=readings(("13:00", "13:30", 100)), now="13:30")
    found = plant(people.owner)["order"]["savings"]
    assert [(each["step"], each["mw"], each["amount"]) for each in found] == [
        ("termination", None, "12500.00"),
        ("replacement", "30.000", "12500.00"),
    ]


@pytest.mark.parametrize(
    ("before", "percent", "mw", "sentence"),
    [
        (
            -80,
            -87,
            131.25,
            "A Limit now would hold you to 120.0 MW. You are 11.3 MW over that. "
            "DEC reserves deployed are rising: from 80.0% to 87.0% in 5 minutes.",
        ),
        (
            -89,
            -86,
            110,
            "A Limit now would hold you to 120.0 MW. You are 10.0 MW under that. "
            "DEC reserves deployed are easing: from 89.0% to 86.0% in 5 minutes.",
        ),
        (
            87,
            87.5,
            70,
            "A Curtail level now would hold your tags to 80.0 MW. They are 20.0 MW over that. "
            "INC reserves deployed are steady at 87.5% over 5 minutes.",
        ),
    ],
)
def test_a_warning_gives_the_target_the_gap_and_the_way_reserves_move(people, area, before, percent, mw, sentence):
    area.post(meter=readings(("13:00", "13:10", mw)), now="13:10")
    assert plant(people.owner)["warning_outlook"] is None
    area.post(reserves=samples(("13:04", "13:07:50", before), ("13:08", "13:10", percent)))
    assert plant(people.owner)["warning_outlook"]["sentence"] == sentence
    area.at("13:12")
    assert plant(people.owner)["warning_outlook"] is None


def test_a_warning_does_not_show_an_unknown_gap_as_zero(people, area):
    area.feed(("13:05", "13:05:30", -87))
    found = plant(people.owner)["warning_outlook"]
    assert (found["target_mw"], found["over_mw"], found["reserves"]) == ("120.000", None, None)
    assert found["sentence"].endswith("no recent reading to compare. Which way reserves are moving is not known.")
