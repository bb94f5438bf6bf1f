from datetime import date, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.core import clock
from portal.notify.callouts.hours import EVERY_DAY, WEEK, Hours, uncovered
from tests.support import make

NIGHT, DAY = Hours(EVERY_DAY, time(18), time(6)), Hours(EVERY_DAY, time(6), time(18))
TIMES = st.builds(time, st.integers(0, 23), st.sampled_from([0, 30]))


@pytest.mark.parametrize(
    ("saturday", "hours"), [(date(2025, 3, 8), 11), (date(2025, 6, 7), 12), (date(2025, 11, 1), 13)]
)
def test_a_night_follows_the_wall_clock_and_meets_the_day_with_no_gap(saturday, hours):
    minutes = [clock.pacific_midnight(saturday) + timedelta(minutes=each) for each in range(2 * clock.DAY)]
    assert sum(map(Hours([5], time(18), time(6)).hold, minutes)) == hours * 60
    assert all(NIGHT.hold(at) != DAY.hold(at) for at in minutes)


def test_sundays_night_runs_into_monday():
    night = Hours([6], time(22), time(6))
    times = "2025-06-08 05:00", "2025-06-08 22:00", "2025-06-09 05:59", "2025-06-09 06:00"
    assert [night.hold(make.at(each)) for each in times] == [False, True, True, False]


@pytest.mark.parametrize(
    ("covered", "left"),
    [
        ([], ["Every day, all day"]),
        ([DAY, NIGHT], []),
        ([DAY], ["Every day, 18:00 to 06:00 the next day"]),
        ([Hours(range(5), time(), time())], ["Sat and Sun, all day"]),
        (
            [Hours(range(5), time(8), time(17))],
            [
                "Mon to Thu, 17:00 to 08:00 the next day",
                "Fri, 17:00 to 24:00",
                "Sat and Sun, all day",
                "Mon, 00:00 to 08:00",
            ],
        ),
    ],
)
def test_the_hours_that_nobody_covers_are_named(covered, left):
    assert list(map(str, uncovered(covered))) == left


@given(st.lists(st.builds(Hours, st.sets(st.integers(0, 6), min_size=1), TIMES, TIMES), max_size=4))
def test_each_minute_of_the_week_is_either_covered_or_named(covered):
    def minutes(some):
        return {minute for each in some for span in each.spans() for minute in range(*span, 30)}

    assert minutes(uncovered(covered)) == set(range(0, WEEK, 30)) - minutes(covered)
