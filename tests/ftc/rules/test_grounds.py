"""What the rules were worth, and the rulings that a charge rests on."""

import re
from dataclasses import astuple, replace

import pytest
from hypothesis import given, settings

from ftc.rules import whatif
from ftc.rules.assessment import assess, episodes_of
from ftc.rules.rulings import RULINGS, rulings
from ftc.rules.worth import worth
from portal.core.facts import ResourceKind
from portal.core.tariff import Tariff
from portal.files import folder
from tests.support import cases, make, scenarios


def results(dataset):
    for episode, inputs in episodes_of(dataset):
        result = assess(episode, inputs)
        yield result, inputs.around(result.frame)


def keys(dataset):
    return {ruling.key for each in results(dataset) for ruling in rulings(*each)}


@pytest.mark.parametrize(
    ("kind", "meter", "expected"),
    [
        # Of the 15 minutes, five ramp down from 150 MW, five are in no ramp, and five ramp back up.
        ("wind", [("13:15", "13:30", 112)], (500, 500, 0)),
        ("wind", [("13:15", "13:24", 112), ("13:24", "13:25", 100), ("13:25", "13:30", 112)], (1000, 0, 0)),
        ("wind", [("13:15", "13:30", "100.6")], (75, 0, 50)),
        ("load", [("13:15", "13:30", "100.6")], (25, 25, 0)),
    ],
    ids=["no touch", "a touch", "within the allowance", "a load"],
)
def test_each_rule_is_worth_the_charge_without_it(kind, meter, expected):
    items = make.resource(kind=kind), make.tag(), make.order("L", "12:00", ("13:15", "13:30", 100))
    ((result, inputs),) = results(make.dataset(*items, make.waiver("13:00", "14:00"), meter=make.readings(*meter)))
    assert astuple(worth(result, inputs)) == expected


@settings(max_examples=30)
@given(seed=scenarios.seeds)
def test_no_worth_is_negative_and_the_allowances_is_what_a_tariff_without_it_gives(seed):
    for result, inputs in results(scenarios.scenario(seed, scenarios.STARTS["autumn"])):
        values, none = worth(result, inputs), Tariff([make.tariff("allowance_kwh", "2000-01-01", "0")])
        assert min(astuple(values)) >= 0
        assert whatif.reassess(result, inputs).intervals == result.intervals
        assert whatif.reassess(result, replace(inputs, tariff=none)).total == result.total + values.allowance
        assert result.kind is not ResourceKind.LOAD or not values.allowance


@pytest.mark.parametrize(
    ("case", "has", "lacks"),
    [
        ("late-reduction", "late_reduction", "easing"),
        ("published-termination-3", "hourly_lateness", "late_reduction"),
        ("reload", "easing", "second_order"),
        ("ocbr-curtailment-alone", "lasting_exemption", "true_energy"),
        ("ocbr-with-second-order", "second_order", "oversupply"),
        ("no-hindsight", "no_hindsight", "true_energy"),
        ("touch-in-response-time", "early_touch", "missing_index"),
        ("published-touch-line-2", "ramps", "easing"),
        ("published-tag-profile", "one_response_time", "shared_interval"),
        ("rate-follows-index", "true_energy", "no_hindsight"),
    ],
)
def test_a_case_rests_on_its_own_ruling_and_not_on_anothers(case, has, lacks):
    found = keys(folder.read(cases.FTC / case).dataset)
    assert (has in found, lacks in found) == (True, False)


def test_every_ruling_can_arise_and_is_in_the_manual():
    open_order = make.order("L", "12:00", ("13:20", None, 100))
    small = make.readings(("13:20", "13:21", 101))
    found = keys(make.dataset(make.resource(kind="load"), open_order, make.waiver("13:00", "14:00"), meter=small))
    for seed in range(80):
        found |= keys(scenarios.scenario(seed, scenarios.STARTS["oversupply begins to count"]))
    for name in ("profile-with-history", "signals-two-levels"):
        found |= keys(folder.read(cases.FTC / name).dataset)
    assert found == set(RULINGS)
    manual = " ".join((cases.ROOT / "docs" / "ftc-rules.md").read_text().split())
    written = {text.rstrip(".").lower() for text in re.findall(r"\*\*Ruling: (.+?)\*\*", manual)}
    assert written == {ruling.text.lower() for ruling in RULINGS.values()}
