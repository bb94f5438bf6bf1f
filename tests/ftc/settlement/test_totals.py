"""The sum over a resource's tags is the sum of each tag's own values."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pytest

from ftc.settlement.tags import rules as snapshots
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from tests.support import make, scenarios


def profile(rng, tag_id, origin):
    """Steps that follow one another, now and then with something that makes them need their history."""
    edges = [origin + timedelta(minutes=each) for each in sorted(rng.sample(range(-150, 400), rng.randint(2, 7)))]
    edges[rng.randrange(len(edges))] += rng.choice([timedelta()] * 6 + [timedelta(seconds=20), timedelta.resolution])
    steps = [
        facts.TagStep(*span, rng.randrange(120) * 1000, rng.choice([None, *edges]), facts.RequestStatus(status))
        for span, status in zip(pairwise(edges), rng.choices(["approved", "pending"], [30, 1], k=6), strict=False)
    ]
    return facts.Tag(tag_id, "RIDGE", tuple(steps))


@pytest.mark.parametrize("start", scenarios.STARTS.values())
def test_the_total_is_the_sum_of_the_tags(start):
    origin = make.at(start)
    frame = MinuteRange(clock.down(origin), clock.down(origin) + scenarios.HOURS * clock.HOUR)
    for seed in range(60):
        rng, dataset = random.Random(seed), scenarios.scenario(seed, start)
        drawn = (rng.choice([tag, *[profile(rng, tag.tag_id, origin)] * 3]) for tag in dataset.tags.values())
        tags = [replace(tag, termination=dataset.terminations.get(tag.tag_id)) for tag in drawn]
        for moments in (None, snapshots.base_moments(frame, Tariff())):
            each = [snapshots.as_of(tag, dataset.orders, frame, moments).kw for tag in tags]
            assert np.array_equal(snapshots.total(tags, dataset.orders, frame, moments), sum(each)), seed
