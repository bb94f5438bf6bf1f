import pytest
from hypothesis import given, settings

from ftc.rules import explain
from ftc.rules.assessment import assess_dataset
from ftc.rules.minutes import Note, Rule
from portal.core import clock
from portal.core.units import NONE
from tests.support import make, reference, scenarios


def vectorised(dataset):
    minutes, intervals, windows = {}, {}, {}
    for each in assess_dataset(dataset):
        m = each.minutes
        for minute, *power, energy in zip(m.minute, m.reading, m.level, m.floor, m.excess + m.deficit, strict=True):
            minutes[int(minute) * 60] = (*(None if kw == NONE else int(kw) for kw in power), int(energy))
        for interval in each.intervals:
            assert interval.start * 60 not in intervals, "an interval was split between two charges"
            intervals[interval.start * 60] = interval.kw_seconds, interval.missing_minutes, interval.charge
        windows |= {order.order_id: opens * 60 for order, opens in zip(each.orders, each.windows, strict=True)}
    return minutes, intervals, windows


def agrees(dataset, start):
    first, plain = clock.second_of(make.at(start)), reference.Plain(dataset)
    expected = plain.minutes(first - 600, first + (scenarios.HOURS + 1) * 3600)
    minutes, intervals, windows = vectorised(dataset)
    assert windows == {order.order_id: reference.window(order) for order in dataset.orders}
    assert minutes == {m: row for m, row in expected.items() if m in minutes or row[1:3] != (None, None)}
    assert intervals == plain.intervals(expected)


@pytest.mark.parametrize("when", scenarios.STARTS)
@settings(max_examples=120)
@given(seed=scenarios.seeds)
def test_the_vectorised_rules_equal_the_plain_ones(when, seed):
    agrees(scenarios.scenario(f"{when} {seed}", scenarios.STARTS[when]), scenarios.STARTS[when])


def test_the_scenarios_reach_every_rule_and_every_minute_is_explained():
    rules, notes = set(), Note(0)
    for seed in range(150):
        for each in assess_dataset(scenarios.scenario(seed, scenarios.STARTS["oversupply begins to count"])):
            for minute in explain.minutes(each):
                rules.add(minute.rule)
                notes |= minute.notes
                assert minute.reason.endswith(".")
                assert "2,147,483" not in minute.reason, "the marker for no value leaked into a sentence"
                assert (minute.order is None) == (minute.rule is Rule.NO_ORDER)
                assert minute.order is None or minute.order.order_id in minute.reason
    assert rules == set(Rule)
    assert set(notes) == set(Note)
