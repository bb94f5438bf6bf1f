"""What the worked cases leave out."""

from decimal import Decimal

import pytest

from ftc.rules import archive, episodes, explain
from ftc.rules.assessment import assess_dataset
from portal.core import clock, tags
from tests.support import make
from tests.support.make import curtailment, order, readings, tariff


def assessed(*items, kind="wind", **more):
    return list(assess_dataset(make.dataset(make.resource(kind=kind), make.tag(), *items, **more)))


def one(*items, **more):
    (assessment,) = assessed(*items, **more)
    return assessment


def minute(assessment, time):
    return next(each for each in explain.minutes(assessment) if each.at == make.at(time))


LIMIT = order("L1", "12:00", ("13:20", "13:25", 100))
OVER = readings(("13:00", "14:00", 112))  # 12 MW over for five minutes is 1,000 kWh


@pytest.mark.parametrize(
    ("day", "next_day", "hours"), [("2025-03-09", "2025-03-10", 23), ("2025-11-02", "2025-11-03", 25)]
)
def test_a_clock_change_day_is_charged_for_its_real_hours(day, next_day, hours):
    span = f"{day} 00:00", f"{next_day} 00:00"
    result = one(order("L1", "2025-01-01 00:00", (*span, 100)), meter=readings((*span, 104)))
    assert len(result.intervals) == hours * 4
    assert result.total == hours * 2000


def test_a_touch_stays_owed_across_days_of_a_long_order():
    steps = [("13:00", "2025-06-13 13:30", 100), ("2025-06-13 13:30", "2025-06-13 14:00", 120)]
    never = one(order("L1", "12:00", *steps), meter=readings(("13:00", "2025-06-13 14:00", 101)))
    touched = readings(("13:00", "13:01", 100), ("13:01", "2025-06-13 14:00", 101))
    assert minute(never, "2025-06-13 13:27").level == 100_000
    assert minute(one(order("L1", "12:00", *steps), meter=touched), "2025-06-13 13:27").level == 120_000


def test_two_orders_in_one_interval_share_one_allowance():
    first, second = order("L1", "12:00", ("13:20", "13:22", 100)), order("L2", "12:00", ("13:23", "13:25", 100))
    result = one(first, second, meter=readings(("13:00", "14:00", 102)))
    assert [each.kwh for each in result.intervals] == [Decimal("133.333")]
    assert result.total == Decimal("66.67")


@pytest.mark.parametrize(("second_start", "count"), [("13:20", 1), ("13:30", 1), ("13:31", 2), ("14:00", 2)])
def test_orders_that_overlap_or_adjoin_are_one_episode(second_start, count):
    orders = [order("L1", "12:00", ("13:00", "13:30", 100)), order("L2", "12:00", (second_start, "15:00", 90))]
    assert len(episodes.episodes(orders)) == count


def test_an_order_not_yet_released_is_judged_as_far_as_the_readings_go():
    result = one(order("L1", "12:00", ("13:20", None, 100)), meter=readings(("13:00", "13:28", 112)))
    assert clock.instant(result.frame.stop) == make.at("13:28")
    assert (result.missing_minutes, result.provisional) == (0, True)
    assert result.total == 800, "the ramp must not look past the readings and take the order to be over"


def test_an_open_order_with_no_readings_and_an_order_under_a_minute_judge_nothing():
    results = assessed(order("L1", "12:00", ("11:00:10", "11:00:50", 0)), order("L2", "12:00", ("13:20", None, 100)))
    assert [(len(each.minutes), each.total) for each in results] == [(0, 0), (0, 0)]


@pytest.mark.parametrize(
    ("parameter", "value", "total"),
    [("rate_floor", "750.50", "750.50"), ("allowance_kwh", "1000", "0"), ("index_multiple", "20", "800")],
)
def test_a_dated_value_applies_from_its_date_and_not_before(parameter, value, total):
    facts = {"meter": OVER, "midc": make.prices(("13:00", "14:00", 40))}
    assert one(LIMIT, tariff(parameter, "2025-06-10", value), **facts).total == Decimal(total)
    assert one(LIMIT, tariff(parameter, "2025-06-11", value), **facts).total == 500


def test_the_index_series_is_a_parameter():
    dear = make.prices(("13:00", "14:00", 1000))
    assert one(LIMIT, meter=OVER, midc=dear).total == 1500
    assert one(LIMIT, tariff("index_series", "2025-01-01", "lmp"), meter=OVER, midc=dear).total == 500


def test_a_new_response_time_applies_to_the_minute_judged():
    limit = order("L1", "23:55", ("23:55", "2025-06-11 00:30", 100))
    result = one(limit, tariff("response_minutes", "2025-06-11", "25"))
    assert clock.instant(result.windows[0]) == make.at("2025-06-11 00:20")
    assert result.missing_minutes == 10
    assert [each.value for each in result.tariff if each.parameter == "response_minutes"] == ["10", "25"]


@pytest.mark.parametrize(
    ("submitted", "lead", "late"), [("12:39:59", "20", False), ("12:40", "20", True), ("12:35", "30", True)]
)
def test_a_termination_exactly_the_lead_before_the_hour_is_late(submitted, lead, late):
    items = curtailment("C1", "12:30", ("13:00", "14:00", 100)), tariff("termination_lead_minutes", "2025-01-01", lead)
    assert (one(*items, meter=OVER, terminated=(submitted, "13:00")).total > 0) == late


def test_a_finer_index_is_time_weighted_and_never_rounded_before_the_cent():
    midc = make.prices(("13:00", "13:20", 1000), ("13:20", "14:00", 0.01))
    (interval,) = one(LIMIT, meter=readings(("13:00", "14:00", 12100)), midc=midc).intervals
    assert (interval.charge, interval.provisional) == (Decimal("500010.00"), False)


def test_no_index_or_part_of_one_makes_a_billed_interval_provisional():
    assert one(LIMIT, meter=OVER).provisional
    assert one(LIMIT, meter=OVER, midc=make.prices(("13:00", "13:30", 40))).provisional
    assert not one(LIMIT, meter=readings(("13:00", "14:00", 90))).provisional


def test_losing_the_exemption_to_a_slack_order_is_marked_for_review():
    cut = curtailment("C1", "12:30", ("13:00", "14:00", 40), cause="ocbr")
    assert not one(cut, meter=OVER).needs_review
    result = one(cut, order("L1", "12:00", ("13:20", "13:25", 999)), meter=OVER)
    assert (result.needs_review, result.total) == (True, 3000)
    assert "removes the OCBR exemption" in minute(result, "13:20").reason


def test_a_load_is_never_exempt_and_has_no_allowance():
    cut = curtailment("C1", "12:30", ("13:00", "13:25", 100), cause="ocbr")
    result = one(cut, kind="load", meter=readings(("13:00", "13:24", 100), ("13:24", "13:25", 100.06)))
    assert result.total == Decimal("0.50")


def test_each_minute_records_its_order_rule_and_section():
    result = one(
        curtailment("C1", "12:30", ("13:00", "14:00", 100)),
        order("L1", "13:21:10", ("13:21:10", "14:00", 70), cause="ocbr"),
        meter=readings(("13:00", "14:00", 100)),
    )
    recorded = {
        time: (each.order.order_id, each.rule.name, each.section, each.level, each.excess_kwh)
        for time in ("13:05", "13:22", "13:33", "13:36", "13:55")
        for each in [minute(result, time)]
    }
    assert recorded == {
        "13:05": ("C1", "RESPONSE_TIME", "B.1", None, 0),
        "13:22": ("C1", "TAG_SUM", "B.5.b.i", 100_000, 0),
        "13:33": ("L1", "LIMIT", "B.5.b.ii", 70_000, 500),
        "13:36": ("L1", "LIMIT", "B.5.b.ii", 70_000, 500),
        "13:55": ("L1", "TOUCH_OWED", "A.2.b", 70_000, 500),
    }


@pytest.mark.parametrize(
    ("reason", "named"), [("Replaces 0012345", True), ("#0012345,9", True), ("10012345", False), ("12345", False)]
)
def test_a_reason_names_a_tag_only_by_its_whole_code(reason, named):
    assert tags.names(reason, make.TAG) == named


def test_a_packed_result_unpacks_to_the_same_result():
    result = one(LIMIT, meter=OVER, midc=make.prices(("13:00", "13:20", 1000), ("13:20", "14:00", 0.01)))
    packed, digest = archive.pack_assessment(result)
    again = archive.unpack_assessment(packed)
    assert (again.intervals, again.orders, again.tariff) == (result.intervals, result.orders, result.tariff)
    assert archive.pack_assessment(again)[1] == digest
