"""Values become rows. Times here are seconds from 13:00 on a June day."""

from datetime import datetime
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.collector import points, rows
from portal.collector.joining import Joiner
from portal.collector.settings import Point, Points
from tests.support.collecting import point

NOON = rows.milliseconds(datetime.fromisoformat("2025-06-10T13:00:00-07:00"))
MW, STATE, TARGET = point("mw"), point("state", "state", "signals"), point("target", "dec_target_mw", "signals")


class Plant:
    def __init__(self, *its, zero=NOON, **more):
        source = Points(name="Plant", kind="test", points=its, **more)
        self.joiner, self.points, self.zero = Joiner(source), {each.point: each for each in source.points}, zero

    def take(self, name, second, value, lag=0):
        value = None if value is None else Decimal(value)
        self.joiner.take(self.points[name], self.zero + round(second * 1000), value, lag=lag * 1000)
        return self

    def until(self, second, *columns):
        found = self.joiner.rows(self.zero + round(second * 1000))
        return [((row.start - self.zero) / 1000, *map(row.cells.get, columns)) for row in found]


def test_a_reading_is_the_average_of_the_values_that_held_in_its_span():
    plant = Plant(MW).take("mw", 0, 10).take("mw", 2.5, 20)
    assert plant.until(7, "mw", "seconds") == [(0, "10.000", "2"), (2, "17.500", "2"), (4, "20.000", "2")]
    assert plant.until(8, "mw") == [(6, "20.000")]


def test_a_bad_value_leaves_a_gap_in_every_span_that_it_touches():
    plant = Plant(MW).take("mw", 0.5, 10).take("mw", 4.5, None).take("mw", 9, 0)
    assert plant.until(12, "mw") == [(2, "10.000"), (10, "0.000")]


def test_silence_ends_a_reading_while_any_word_of_the_plant_keeps_its_state():
    plant = Plant(MW, STATE, TARGET, hold_seconds=15).take("mw", 0, 10).take("state", 0, -2).take("target", 14, 5)
    found = plant.until(60, "mw", "state")
    assert max(at for at, mw, _ in found if mw) == 12
    assert [at for at, _, state in found if state] == [0, 10, 14, 20]
    assert plant.take("mw", 65, 10).until(71, "state")[-1] == (70, "-2")


def test_a_feed_that_runs_late_keeps_its_own_times():
    plant = Plant(MW).take("mw", 0, 10, lag=30)
    assert plant.until(31, "mw") == []
    assert plant.take("mw", 2, 20, lag=30).until(34, "mw") == [(0, "10.000"), (2, "20.000")]


def test_a_limit_and_its_target_that_arrive_apart_are_one_row():
    plant = Plant(STATE, TARGET).take("state", 1, 0).take("target", 1, 90).take("state", 4, -2)
    assert plant.until(4.2, "state", "dec_target_mw") == [(1, "0", "90.000")]
    assert plant.take("target", 4.6, 70).until(6, "state", "dec_target_mw") == [(4.6, "-2", "70.000")]


def test_a_short_pulse_is_not_lost_in_the_joining():
    plant = Plant(STATE).take("state", 1, 0).take("state", 3, -2).take("state", 3.2, 0)
    assert plant.until(5, "state") == [(1, "0"), (3, "-2"), (3.2, "0")]


def test_a_change_that_comes_after_a_repeat_is_not_undone_by_it():
    plant = Plant(STATE).take("state", 1, 0)
    assert plant.until(11, "state") == [(1, "0"), (10, "0")]
    assert plant.take("state", 9, -2, lag=3).until(12, "state") == [(10.001, "-2")]


def test_signals_stop_while_the_state_is_unknown_and_reserves_while_any_needed_point_is():
    plant = Plant(STATE, TARGET).take("state", 1, -2).take("target", 1, 70).take("state", 5, None)
    assert plant.until(60) == [(1,)]
    names = "balancing_mw", "inc_max_mw", "dec_max_mw"
    area = Plant(*(point(name, name, "reserves", None) for name in names))
    for second, name in zip((1, 12, 23), names, strict=True):
        area.take(name, second, second)
    assert area.until(31, *names) == [(at, "1.000", "12.000", "23.000") for at in (23, 30)]


@pytest.mark.parametrize(
    ("hour", "next_hour"),
    [
        ("2025-11-02T01:00:00-07:00", "2025-11-02T01:00:00-08:00"),
        ("2025-03-09T01:00:00-08:00", "2025-03-09T03:00:00-07:00"),
    ],
)
def test_a_limit_that_stands_is_written_at_the_top_of_the_hour_when_the_clocks_change(hour, next_hour):
    plant = Plant(STATE, MW, zero=rows.milliseconds(datetime.fromisoformat(hour)))
    found = plant.take("state", 3595, -2).take("mw", 3598, 5).until(3602, "time", "start")
    assert {(3600, next_hour, None), (3600, None, next_hour)} <= set(found)


@given(st.lists(st.tuples(st.integers(1, 9000), st.none() | st.integers(-3, 5), st.booleans()), max_size=20))
def test_the_rows_do_not_depend_on_how_often_they_are_asked_for(steps):
    often, once, now, found = Plant(MW, STATE), Plant(MW, STATE), 0, []
    for gap, value, is_state in steps:
        now += gap / 1000
        for plant in (often, once):
            plant.take("state" if is_state else "mw", now, value)
        found += often.until(now, "mw", "state")
    found += often.until(now + 20, "mw", "state")
    assert sorted(found, key=str) == sorted(set(once.until(now + 20, "mw", "state")), key=str)


@pytest.mark.parametrize(
    ("its", "raw", "expected"),
    [
        (point("a", scale="0.001", sign=-1), -98500.0, "98.5"),
        (point("a", "limit", "signals"), True, "1"),
        (point("a", "limit", "signals"), "OFF", "0"),
        (point("a", "state", "signals", words={"Limit 1": -2}), "limit 1", "-2"),
        (MW, float("nan"), "is not a number"),
        (MW, None, "is not a number"),
        (MW, "1e999999999", "is not a number"),
        (MW, 3.4e38, "more than the limit"),
        (STATE, 2.5, "is not a wind state"),
        (TARGET, -1, "less than 0"),
        (point("a", "limit", "signals"), 2, "neither on nor off"),
    ],
)
def test_a_value_is_scaled_or_refused(its, raw, expected):
    if " " in expected:
        with pytest.raises(ValueError, match=expected):
            points.value_of(Point(**its), raw)
    else:
        assert points.value_of(Point(**its), raw) == Decimal(expected)
