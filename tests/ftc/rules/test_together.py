"""Episodes that are assessed together get just what each gets alone."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from ftc.rules import archive, assessment
from ftc.rules.assessment import assess, assess_all, episodes_of
from portal.core.tariff import Tariff
from tests.support import make, scenarios
from tests.support.make import order, readings, tag


def packed(found, inputs):
    return archive.pack_assessment(found)[1], archive.pack_inputs(inputs, found)


def agree(pairs):
    together = [packed(*each) for each in assess_all(pairs)]
    assert together == [packed(assess(episode, inputs), inputs) for episode, inputs in pairs]


@pytest.mark.parametrize("start", scenarios.STARTS.values())
@settings(max_examples=15)
@given(seed=scenarios.seeds)
def test_however_they_fall_into_batches(start, seed):
    rng = random.Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(assessment, "MINUTES_AT_ONCE", rng.choice([400, assessment.MINUTES_AT_ONCE]))
        agree(list(episodes_of(scenarios.several(seed, start))))


@settings(max_examples=15)
@given(seed=scenarios.seeds)
def test_in_any_order_and_among_other_resources_and_tariffs(seed):
    rng, start = random.Random(seed), scenarios.STARTS["autumn"]
    tariffs = [Tariff(), Tariff([make.tariff("response_minutes", "2025-01-01", "3")])]
    pairs = []
    for dataset in (scenarios.several(seed + each, start, 3) for each in range(3)):
        its = list(episodes_of(dataset))
        shared = [replace(its[0][1], tariff=tariff) for tariff in tariffs]
        pairs += [(episode, rng.choice(shared)) for episode, _ in its]
    agree(sorted(pairs, key=lambda pair: pair[0].start))
    agree(rng.sample(pairs, len(pairs)))


def test_a_touch_that_was_never_made_is_not_owed_in_the_next_episode():
    # The second limit is at the schedule, so it is no drop.
    limits = order("L1", "12:00", ("13:00", "14:00", 100)), order("L2", "12:00", ("16:00", "17:00", 150))
    pairs = list(episodes_of(make.dataset(make.resource(), tag(), *limits, meter=readings(("12:00", "19:00", 160)))))
    first, second = (found.minutes.noted(assessment.Note.TOUCH_OWED) for found, _ in assess_all(pairs))
    assert first.all()
    assert not second.any()


def test_an_order_of_under_a_minute_keeps_its_place():
    spans = ("13:00", "14:00"), ("15:00:10", "15:00:50"), ("16:00", "16:30")
    limits = (order(f"L{index}", "12:00", (*span, 100)) for index, span in enumerate(spans))
    pairs = list(episodes_of(make.dataset(make.resource(), tag(), *limits, meter=readings(("12:00", "19:00", 160)))))
    assert [len(found.minutes) for found, _ in assess_all(pairs)] == [60, 0, 30]
    agree(pairs)
