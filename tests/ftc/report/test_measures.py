"""Time to comply and energy given up. The limit of 100 MW is given at 13:20, so its window opens at 13:30."""

import pytest

from ftc.report import measures
from ftc.report.measures import Answer
from ftc.rules.assessment import assess_dataset
from portal.core import clock
from portal.core.units import NONE
from tests.support import make

LIMIT = make.order("L1", "13:20", ("13:20", "14:00", 100))


def assessed(*orders, meter, kind="wind"):
    [result] = assess_dataset(make.dataset(make.resource(kind=kind), make.tag(), *orders, meter=make.readings(*meter)))
    return result


def answers(*orders, meter, now="20:00", **more):
    found = measures.responses(assessed(*orders, meter=meter, **more), clock.down(make.at(now)))
    return [(each.answer, each.minutes) for each in found]


@pytest.mark.parametrize(
    ("meter", "expected"),
    [
        ([("13:00", "14:00", 100)], (Answer.IN_TIME, 0)),
        ([("13:00", "13:30", 150), ("13:30", "14:00", 100)], (Answer.IN_TIME, 10)),
        ([("13:00", "13:31", 150), ("13:31", "14:00", 100)], (Answer.LATE, 11)),
        ([("13:00", "14:00", "100.001")], (Answer.NEVER, None)),
        ([("13:25", "14:00", 90)], (Answer.IN_TIME, None)),
        ([("13:00", "13:25", 150), ("13:40", "14:00", 90)], (Answer.UNKNOWN, None)),
        ([("13:00", "13:50", 150)], (Answer.UNKNOWN, None)),
    ],
)
def test_the_time_to_comply_ends_at_the_first_minute_at_the_level(meter, expected):
    assert answers(LIMIT, meter=meter) == [expected]


def test_each_of_two_orders_is_timed_against_its_own_level():
    deeper = make.order("L2", "13:40", ("13:40", "14:00", 50))
    meter = [("13:00", "13:24", 150), ("13:24", "13:55", 100), ("13:55", "14:00", 50)]
    assert answers(LIMIT, deeper, meter=meter) == [(Answer.IN_TIME, 4), (Answer.LATE, 15)]


def test_a_curtailment_is_met_at_the_sum_of_the_tags():
    other = make.tag(make.step("10:00", "20:00", 30), tag_id="BPAT_WINDCO_0099999_PACW")
    cut = make.curtailment("C1", "12:30", ("13:00", "14:00", 100))
    assert answers(other, cut, meter=[("12:00", "13:06", 180), ("13:06", "14:00", 130)]) == [(Answer.IN_TIME, 6)]


def test_a_floor_is_met_from_below():
    up = make.order("U1", "13:20", ("13:20", "14:00", 100), kind="redispatch_up")
    assert answers(up, meter=[("13:00", "13:35", 50), ("13:35", "14:00", 100)], kind="generator") == [(Answer.LATE, 15)]


def test_an_order_that_is_exempt_brief_or_still_running_is_not_missed():
    meter = [("13:00", "14:00", 150)]
    exempt = make.curtailment("C1", "12:30", ("13:00", "14:00", 100), cause="ocbr")
    assert answers(exempt, meter=meter) == [(Answer.NOTHING_DUE, None)]
    assert answers(make.order("L1", "13:20", ("13:20", "13:28", 100)), meter=meter) == [(Answer.NOTHING_DUE, None)]
    assert answers(LIMIT, meter=meter, now="13:25") == [(Answer.NOT_YET, None)]


def test_energy_is_given_up_only_down_to_the_ordered_level():
    result = assessed(LIMIT, meter=[("13:00", "13:30", 130), ("13:30", "13:45", 110), ("13:45", "14:00", 20)])
    assert clock.instant(measures.minute_before(result)) == make.at("13:19")
    assert measures.given_up(result.minutes, 130_000) == (15 * 20_000 + 15 * 30_000) * 60
    assert measures.given_up(result.minutes, 90_000) == 0


def test_energy_is_not_known_without_the_readings():
    assert measures.given_up(assessed(LIMIT, meter=[("13:20", "14:00", 100)]).minutes, NONE) is None
    assert measures.given_up(assessed(LIMIT, meter=[("13:00", "13:50", 100)]).minutes, 130_000) is None


def test_a_plant_with_notice_is_measured_from_before_its_ramp():
    result = assessed(make.curtailment("C1", "12:30", ("13:00", "14:00", 100)), meter=[("12:00", "14:00", 100)])
    assert clock.instant(measures.minute_before(result)) == make.at("12:49")
