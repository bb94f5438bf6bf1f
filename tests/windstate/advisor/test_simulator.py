from datetime import timedelta

import pytest

from portal.core import clock, facts
from portal.core.tariff import Tariff
from portal.demo import fleet, reserves
from portal.demo.simulator import Simulator
from portal.records import operations
from portal.records.models import Correction, Order, ReserveSample
from tests.support import make, wind
from windstate.rules.machine import replay


@pytest.mark.parametrize("minute", [0, 20, 44, 46, 47, 49, 55, 58, 59])
def test_a_newcomer_sees_a_warning_and_then_a_limit_as_soon_as_the_rules_allow(minute):
    start = clock.second_of(make.at(f"13:{minute:02}:20"))
    rows = [reserves.sample(second, reserves.welcome(start)) for second in range(start, start + 900, 4)]
    found = list(replay(rows, Tariff()))
    limit = next(each for each in found if each.state == -2)
    assert found[0].state == -1 or minute == 59
    assert limit.at <= max(clock.at_second(start + 180), make.at("14:00") if minute >= 47 else clock.EPOCH)


@pytest.fixture
def simulator(people, area):
    return simulating(people.feed, people.staff, area)


def simulating(feed, reader, area):
    def api(route, rows):
        url = f"/api/v1/{route}"
        response = feed.api.post(f"{url}?simulated=true", rows, "application/json") if rows else reader.api.get(url)
        assert response.status_code == 200, response.text
        return response.json()

    operations.store(facts.Dataset(resources=fleet.RESOURCES), "a test", area.now, simulated=True)
    made = Simulator(api)

    def run(first, last, step):
        for seconds in range(0, (make.at(last) - make.at(first)).seconds + 1, step):
            area.at(make.at(first) + timedelta(seconds=seconds))
            made.step(area.now)
        return {each["resource"]: each for each in api("plants/", None)["results"]}

    made.run = run
    return made


def test_the_simulated_plants_answer_a_limit_through_the_api_and_one_ignores_it(simulator):
    plants = simulator.run("13:05", "13:08:40", 20)
    assert {each["link"] for each in plants.values()} == set(facts.Link)
    assert [plants[name]["level1_ack"] for name in ("BASALT-1", "BASALT-2", "JUNIPER-2", "JUNIPER-3")] == [
        "acknowledged",
        "waiting",
        "acknowledged",
        "unavailable",
    ]
    assert [name for name, each in plants.items() if each["echo_mismatches"]] == ["ASPEN-1"]
    assert not Order.objects.filter(resource__customer__simulated=False).exists()
    assert not Correction.objects.exists()


def test_in_an_own_copy_the_simulated_plants_are_sent_the_limit(own, area):
    plants = simulating(own.feed, own.admin, area).run("13:05", "13:08:40", 44)
    assert {row.implied_by for row in Order.objects.all()} == {"signals"}
    assert plants["BASALT-2"]["order"]["instructions"][0]["mw"] == plants["BASALT-2"]["dec_target_mw"]
    assert plants["BASALT-2"]["signal_differences"] == []
    assert plants["JUNIPER-2"]["missing"] == ["JUNIPER-2 was sent no DEC target"]


def test_the_simulated_e_tag_system_answers_a_curtail_level(simulator):
    simulator.welcome = reserves.welcome(0)
    assert reserves.hourly(clock.second_of(make.at("14:00")))[1][1] > 0, "this hour's excursion is INC"
    plants = simulator.run("14:15:20", "14:17", 20)
    assert plants["BASALT-2"]["schedule_mw"] == plants["BASALT-2"]["inc_target_mw"]


def test_the_simulator_stands_back_for_a_real_feed(simulator, area):
    area.post(reserves=[wind.sample("13:04", 0)])
    simulator.run("13:05", "13:06", 20)
    assert not ReserveSample.objects.filter(simulated=True).exists()
