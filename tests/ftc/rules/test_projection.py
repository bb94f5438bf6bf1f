"""The projection under an order, and what a tag would save, from plain facts."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from ftc.rules import episodes, guidance
from ftc.rules.assessment import Inputs, assess, plants_of
from ftc.rules.trend import Course
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.tariff import Tariff
from tests.support import reference, scenarios
from tests.support.make import TAG, at, curtailment, kw, order, prices, readings, resource, step, tag

LIMIT = order("L", "13:22", ("13:22", "14:00", 80))  # its window opens at 13:32


def ramp(until, last_mw, mw_per_minute, seconds=60, minutes=20):
    """Readings on a straight line, of which the last ends at `until` with that value."""
    end = clock.second_of(at(until))
    return Series.of(
        (end - back - seconds, end - back, kw(last_mw) - kw(mw_per_minute) * back // 60)
        for back in reversed(range(0, minutes * 60, seconds))
    )


def inputs(meter, *orders, kind="wind", tags=None, midc=None):
    its_tags = [tag(step("2025-01-01 00:00", "2026-01-01 00:00", 80))] if tags is None else tags
    index = {facts.PriceSeries.MIDC: midc} if midc else {}
    return Inputs(resource(kind=kind), orders or [LIMIT], its_tags, meter, index, Tariff(), None)


def guide(now, *given, **more):
    return guidance.from_facts(inputs(*given, **more), at(now))


def projected(*given, **more):
    return guide(*given, **more).projection


def test_a_plant_that_is_too_slow_is_told_by_how_much_and_what_it_costs():
    found = projected("13:27:30", ramp("13:27:30", 98.4, -2, seconds=10))
    assert found.sentence == (
        "Cut 18.4 MW more by 13:32:00 PDT. You need 4.1 MW/min and are doing 2.0. "
        "At this pace you are 9.4 MW over, about $184 in the 13:30 interval."
    )
    # A triangle of 9.4 MW by 4.7 minutes is 368 kWh, at $500/MWh.
    assert abs(found.interval_charge - Decimal("184.08")) < Decimal("0.05")
    assert (found.on_course, found.needed_kw_per_minute, found.at_stake) == (False, 4089, found.interval_charge)
    now, deadline, reached, end = (clock.second_of(at(each)) for each in ("13:27:30", "13:32", "13:36:42", "14:00"))
    assert found.needed_path == ((now, 98_400), (deadline, 80_000))
    assert found.projected_path == ((now, 98_400), (reached, 80_000), (end, 80_000))


@pytest.mark.parametrize(("pace", "on_course"), [(-5, True), (-4, True), (-3.9, False), (0, False), (1, False)])
def test_a_plant_is_on_course_just_when_it_has_the_needed_pace(pace, on_course):
    found = projected("13:27", ramp("13:27", 100, pace))
    assert (found.needed_kw_per_minute, found.pace_kw_per_minute) == (4000, -kw(pace))
    assert found.on_course == on_course
    assert found.sentence.endswith(", in time.") == on_course


def test_the_projected_dollars_are_the_charge_if_the_plant_does_as_projected():
    midc, so_far = prices(("13:00", "14:00", 600)), readings(("13:00", "13:40", 92))
    found = guide("13:40", so_far, midc=midc)
    whole = inputs(readings(("13:00", "14:00", 92)), midc=midc)
    charged = assess(episodes.Episode((LIMIT,)), whole)
    assert found.estimate + found.projection.at_stake == charged.total == Decimal("5040.00")
    assert found.projection.interval_charge == charged.intervals[0].charge
    assert (found.projection.deadline, found.projection.is_overdue) == (at("13:32"), True)
    assert found.projection.sentence == (
        "Cut 12.0 MW more now. You are not yet moving steadily. "
        "If output stays as it is, you are 12.0 MW over, about $2,340 this interval."
    )


def test_a_late_plant_is_told_when_it_will_reach_the_level():
    found = projected("13:35", ramp("13:35", 86, -2))
    assert "You are doing 2.0 MW/min. At this pace you reach the level at 13:38:00 PDT, about $" in found.sentence
    assert not found.on_course


def test_a_small_miss_is_off_course_but_within_a_generators_allowance_and_not_a_loads():
    meter, shed = ramp("13:27", 91, -2), replace(LIMIT, kind=facts.OrderKind.LOAD_SHED)
    generator, load = projected("13:27", meter), projected("13:27", meter, shed, kind="load")
    assert (generator.on_course, generator.at_stake, load.at_stake) == (False, 0, Decimal("2.08"))
    assert generator.outcome == "At this pace you are 1.0 MW over, with no charge in the 13:30 interval."
    assert load.action == "Shed 11.0 MW more by 13:32:00 PDT."


def test_an_upward_order_is_projected_from_the_moment_it_is_given():
    up = order("U", "13:21:30", ("13:21:30", "13:45", 120), kind="redispatch_up")
    found = guide("13:21:30", ramp("13:21:30", 99, 1, seconds=30), up, kind="generator")
    assert found.instructions[0].is_due(at("13:21:30"))
    assert found.projection.sentence.startswith(
        "Raise output 21.0 MW more by 13:32:00 PDT. You need 2.0 MW/min and are doing 1.0. "
        "At this pace you are 10.5 MW short, about $459 "
    )


def test_a_curtailment_by_tag_is_due_at_the_end_of_its_ramp_and_asks_nothing_long_before():
    cut = curtailment("C", "13:30", ("14:00", "15:00", 50))
    early = guide("13:49", ramp("13:49", 80, 0), cut)
    assert (early.projection, early.without_projection) == (None, "")
    found = projected("13:50", ramp("13:50", 80, 0), cut)
    assert (found.deadline, found.needed_kw_per_minute) == (at("14:10"), 1500)


def test_an_exempt_curtailment_has_nothing_to_project_or_save():
    found = guide("13:25", ramp("13:25", 80, 0), curtailment("C", "13:10", ("13:15", "15:00", 50), cause="ocbr"))
    assert found.projection is None
    assert [each.amount for each in found.savings()] == [0, 0]


def test_higher_of_puts_the_deadline_after_the_window():
    late = order("L", "13:52", ("13:52", "15:00", 60))
    found = projected("13:55", ramp("13:55", 75, 0), late)
    assert (found.window_at, found.deadline, found.level_kw) == (at("14:02"), at("14:10"), 60_000)


def test_an_early_ramp_up_is_on_course_only_after_a_touch():
    tags = [tag(step("10:00", "20:00", 150))]
    earned = projected("13:55", readings(("13:00", "13:50", 80), ("13:50", "13:55", 95)), tags=tags)
    assert (earned.on_course, earned.deadline, earned.at_stake) == (True, None, 0)
    assert earned.sentence == "Cut 15.0 MW more. The order stands, but the rules count none of this."
    assert projected("13:55", readings(("13:00", "13:55", 95)), tags=tags).is_overdue


def test_of_two_orders_the_one_that_needs_the_quicker_pace_leads():
    deeper, slight = (order("M", "13:25", ("13:25", "14:00", mw)) for mw in (40, 79))
    meter = ramp("13:26", 92, 0)
    first, second = (projected("13:26", meter, LIMIT, each) for each in (deeper, slight))
    assert (first.level_kw, first.deadline) == (40_000, at("13:35"))
    assert (second.level_kw, second.deadline) == (80_000, at("13:32"))


def test_a_plant_within_its_level_needs_nothing_and_is_told_if_it_is_closing_on_it():
    found = projected("13:27", ramp("13:27", 74, 1))
    assert (found.on_course, found.needed_kw_per_minute, found.deadline) == (True, 0, at("13:32"))
    assert found.sentence == (
        "You are 6.0 MW below the level. Output is rising 1.0 MW/min. If output stays as it is, you comply."
    )


def test_a_minute_that_began_over_the_level_does_not_put_a_plant_off_course():
    meter = readings(("13:20", "13:36:30", 99), ("13:36:30", "13:36:40", 79), seconds=10)
    assert projected("13:36:40", meter).on_course


@pytest.mark.parametrize(
    ("seconds", "now", "is_fresh"),
    [
        (4, "13:28", True),
        (4, "13:28:01", False),
        (60, "13:28:01", False),
        (300, "13:30", True),
        (300, "13:30:01", False),
    ],
)
def test_nothing_is_projected_from_stale_readings(seconds, now, is_fresh):
    found = guide(now, ramp("13:25", 100, -1, seconds), curtailment("C", "13:10", ("13:15", "15:00", 50)))
    assert bool(found.projection) == bool(found.savings()) == is_fresh
    assert found.without_projection == ("" if is_fresh else guidance.STALE)


def test_too_few_readings_give_no_pace_and_later_ones_are_not_seen():
    meter = Series.join([ramp("13:27", 100, -9, minutes=2), readings(("13:28", "13:40", 0))])
    found = projected("13:27", meter)
    assert (found.gap_kw, found.pace_kw_per_minute, found.follows_pace) == (20_000, None, False)
    assert found.pace_text == "You need 4.0 MW/min, and your pace is not known yet."


def test_a_first_reading_that_begins_now_is_projected():
    assert projected("13:27", readings(("13:27", "13:28", 100))).miss_kw == 20_000


@pytest.mark.parametrize(
    ("given", "deadline"), [("2025-11-02 01:55-07:00", "01:05:00 PST"), ("2025-03-09 01:55-08:00", "03:05:00 PDT")]
)
def test_a_deadline_across_a_clock_change_is_ten_true_minutes_away(given, deadline):
    limit = order("L", given, (given, None, 80))
    found = projected(given, ramp(given, 100, 0), limit)
    assert (found.action, found.needed_kw_per_minute) == (f"Cut 20.0 MW more by {deadline}.", 2000)
    assert found.until == at(given) + timedelta(hours=1)


CUT = curtailment("C", "13:20", ("14:00", "15:00", 50))


def test_before_forty_past_a_termination_and_a_replacement_are_priced_by_the_rules():
    # 30 MW from 14:10 to 15:00 is 25 MWh.
    assert [(each.sentence, each.submit_before) for each in guide("13:39", ramp("13:39", 80, 0), CUT).savings()] == [
        ("Terminating tag 0012345 from 14:00 PDT would save about $12,500.", at("13:40")),
        ("Replacing tag 0012345 with 30.0 MW from 14:00 PDT would save about $12,500.", at("13:40")),
    ]


def test_from_forty_past_only_a_later_replacement_is_left():
    (left,) = guide("13:40", ramp("13:40", 80, 0), CUT).savings()
    assert (left.kw, left.starts_at, left.submit_before) == (30_000, at("14:15"), at("13:55"))
    replacing = tag(step("14:15", "15:00", 30, "13:40", reason="For 0012345"), tag_id="BPAT_WINDCO_0099999_PACW")
    done = inputs(readings(("13:00", "15:00", 80)), CUT, tags=[tag(step("10:00", "20:00", 80)), replacing])
    assert left.amount == 12_500 - assess(episodes.Episode((CUT,)), done).total > 0


def test_a_termination_that_lowers_the_tag_sum_under_another_curtailment_is_shown_to_cost_more():
    other = "BPAT_WINDCO_0054321_PACW"
    tags = [tag(step("10:00", "20:00", 60), tag_id=each) for each in (TAG, other)]
    both = CUT, curtailment("D", "13:20", ("14:00", "15:00", 50), tag_id=other)
    ended = guide("13:30", ramp("13:30", 120, 0), *both, tags=tags).savings()[0]
    assert ended.amount < 0
    assert "would add about $" in ended.sentence


def test_in_any_scenario_the_dollars_are_the_plain_rules_on_the_path_that_is_drawn():
    start, seen = scenarios.STARTS["oversupply begins to count"], set()
    for seed in range(120):
        dataset, now = scenarios.scenario(seed, start), at(start) + timedelta(seconds=1800 + seed * 47)
        given, second = next(plants_of(dataset)), clock.second_of(now)
        meter = ramp(now.isoformat(), 20 + seed, seed % 5 - 2, seconds=30)
        found = guidance.from_facts(replace(given, readings=meter), now)
        if not (found and (projection := found.projection)):
            continue
        (_, first), *_, (stop, last) = projection.projected_path
        pace = abs(projection.pace_kw_per_minute) * (1 if last > first else -1) if projection.follows_pace else 0
        dataset.meter[given.resource.name, facts.MeterSource.BPA] = Course(second, first, pace, last).after(
            meter, second, stop
        )
        plain = reference.Plain(dataset)
        intervals = plain.intervals(plain.minutes(clock.second_of(at(start)) - 600, stop))
        assert projection.interval_charge == intervals.get(clock.second_of(projection.interval), [0])[-1], seed
        assert projection.sentence.endswith(".")
        assert projection.on_course == (projection.miss_kw == 0), seed
        seen.add((projection.is_floor, projection.on_course, projection.follows_pace, bool(projection.interval_charge)))
    assert all({each[index] for each in seen} == {False, True} for index in range(4))
