import json
import random
import subprocess
from datetime import timedelta
from itertools import pairwise

import pytest
from hypothesis import given, settings

from portal.core import clock, codec
from portal.core.tariff import Tariff
from portal.files.folder import read
from tests.support import cases, make, portal, scenarios, wind
from tests.support.wind import samples, timed
from windstate.rules.machine import Machine, replay
from windstate.rules.outlook import brewing, outlook
from windstate.rules.states import State
from windstate.rules.tracker import Tracker

TARIFF = Tariff()


def changes(*spans, **more):
    return timed(replay(samples(*spans, **more), TARIFF))


def tracked(rows, until=None):
    """One sample at a time, each into a tracker that has been through JSON, and each sent twice."""
    saved, steps = codec.plain(Tracker()), []
    for each in rows:
        tracker = Tracker.restore(json.loads(json.dumps(saved)))
        steps += tracker.feed(each, TARIFF) + tracker.feed(each, TARIFF)
        saved = codec.plain(tracker)
    return steps + (Tracker.restore(saved).tick(make.at(until), TARIFF) if until else [])


@pytest.mark.parametrize("name", wind.NAMES)
def test_each_case_gives_its_changes_whole_or_one_by_one_with_restarts(name):
    rows = read(wind.CASES / name).dataset.reserves
    for found in (replay(rows, TARIFF), tracked(rows)):
        assert [(each.at, each.state) for each in found] == wind.expected(wind.CASES / name)


@pytest.mark.shared
def test_bpas_own_reserves_give_the_same_changes_one_by_one():
    case = cases.SHARED / "cases" / "windstate" / "real-bpa-fleet"
    assert [(each.at, each.state) for each in tracked(read(case).dataset.reserves)] == wind.expected(case)


def test_the_command_prints_a_table_with_no_database():
    command = [*portal.MANAGE, "windstate", wind.CASES / "limit-to-curtail"]
    done = subprocess.run(command, env=portal.environment(DATABASE_URL="nonsense"), capture_output=True, text=True)
    assert "13:05:30 PDT    -2  Limit Level 1    DEC reserves held over 90%" in done.stdout


def test_exactly_85_percent_is_not_over_and_one_kilowatt_more_is():
    assert changes(("13:00", "13:05", -85)) == []
    assert changes(("13:00", "13:05", "-85.001")) == [("13:00:30", -1)]


def test_a_silence_of_over_five_minutes_ends_a_run():
    assert changes(("13:00", "13:05", -95), step=300) == [("13:05:00", -2)]
    assert changes(("13:00", "13:05:01", -95), step=301) == []


def test_the_clock_rules_fire_with_no_sample():
    assert timed(tracked(samples(("13:20", "13:21", 95)), until="16:00")) == [("13:20:30", 2), ("13:50:00", 0)]
    assert timed(tracked(samples(("13:49", "13:56", -95)), until="16:00")) == [
        ("13:49:30", -2),
        ("14:00:00", -2),
        ("15:00:00", 0),
    ]


def test_a_dated_threshold_applies_from_its_date():
    tariff = Tariff([make.tariff("level1_percent", "2025-06-11", "96")])
    rows = samples(("13:00", "13:01", -95), ("2025-06-11 13:00", "2025-06-11 13:01", -95))
    assert [each.state for each in replay(rows, tariff)] == [-2, 0, -1]


@pytest.mark.parametrize(("day", "hours"), [("2025-03-09", 23), ("2025-11-02", 25)])
def test_a_limit_starts_again_in_each_hour_of_a_day_that_the_clocks_change(day, hours):
    found = replay(samples((f"{day} 00:00", f"{day} 23:59", -95), step=60), TARIFF)
    assert [each.state for each in found] == [-2] * hours


def test_the_control_systems_state_is_the_one_shown_and_the_computed_one_is_kept():
    steps = tracked(samples(("13:00", "13:01", -95, 0), ("13:01:10", "13:02", -50, 2), ("13:02:10", "13:08", -50)))
    assert [(*when, step.computed, step.is_event) for when, step in zip(timed(steps), steps, strict=True)] == [
        ("13:00:30", 0, -2, False),
        ("13:01:10", 2, -2, True),
        ("13:07:10", -2, -2, True),  # five minutes after the feed last carried a state
    ]


def test_a_limit_that_the_control_system_carries_over_the_hour_is_a_new_event():
    assert timed(s for s in tracked(samples(("13:58", "14:01", 0, -2))) if s.is_event) == [
        ("13:58:00", -2),
        ("14:00:00", -2),
    ]


def test_the_outlook_gives_the_next_time_that_the_state_can_change():
    def earliest(state, entered, now):
        return outlook(State(state), make.at(entered), make.at(now), TARIFF)[0]

    assert earliest(0, None, "13:05") is None
    assert earliest(-2, "13:05:30", "13:06") == make.at("13:15:30")
    assert earliest(-2, "13:05:30", "13:16") is None
    assert earliest(-2, "13:41", "13:42") == make.at("14:00")
    assert earliest(2, "13:44", "13:45") == make.at("13:50")
    machine = Machine()
    machine.feed(wind.sample("13:00:10", -91), TARIFF)
    assert brewing(machine.state, machine.runs, make.at("13:00:20"), TARIFF) == "DEC over 90% since 13:00:10"


def weather(seed):
    rng = random.Random(seed)
    at, rows = make.at(rng.choice(list(scenarios.STARTS.values()))), []
    while len(rows) < 500:
        percent = rng.choice([0, 85, 86, 90, 91, 100, 101, 101, 101]) * rng.choice([1, -1])
        for _ in range(rng.choice([1, 3, 4, 20, 60])):
            at += timedelta(seconds=rng.choice([10] * 12 + [30] * 12 + [60, 60, 300, 310]))
            rows.append(wind.sample(at, percent))
    return rows


@settings(max_examples=60)
@given(seed=scenarios.seeds)
def test_the_invariants_hold_in_any_weather(seed):
    found = list(replay(weather(seed), TARIFF))
    assert found
    for before, after in pairwise(found):
        minute, on_the_minute = clock.down(after.at) % 60, after.at.second == 0
        new_hour = minute == 0 and on_the_minute
        by_clock = new_hour or (minute == 50 and on_the_minute and before.state.is_curtail)
        same_way = before.state * after.state > 0
        assert before.at < after.at
        if before.state is not State.NORMAL and not new_hour:
            assert clock.hour_of(before.at) == clock.hour_of(after.at), "no state runs past the top of the hour"
        if abs(after.state) > 2:
            assert (same_way, abs(after.state) - abs(before.state), new_hour) == (True, 1, False), "a level at a time"
        if before.state.is_level and not by_clock:
            assert after.at - before.at >= timedelta(minutes=10)
            assert after.state.is_level, "no step down within the hour"
            assert not same_way or abs(after.state) > abs(before.state), "no step down within the hour"
        if after.state.is_level:
            assert minute < (50 if after.state.is_limit else 45), "the blackouts"


@settings(max_examples=25)
@given(seed=scenarios.seeds)
def test_restarts_resends_and_ticks_between_samples_change_nothing(seed):
    rows, tracker, steps = weather(seed), Tracker(), []
    for each in rows:
        steps += tracker.tick(each.at - clock.SECOND, TARIFF) + tracker.feed(each, TARIFF)
    whole = [(each.at, each.state) for each in replay(rows, TARIFF)]
    assert [(each.at, each.state) for each in steps] == [(each.at, each.state) for each in tracked(rows)] == whole
