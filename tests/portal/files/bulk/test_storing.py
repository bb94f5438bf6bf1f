"""Many new blocks at once, which Postgres takes by COPY, and reads of only some spans."""

import random
from datetime import UTC, timedelta

import numpy as np
import pytest

from portal.core import clock, facts
from portal.core.series import Series
from portal.records import operations, queries
from portal.records.merge.series import COPY_FROM
from portal.records.models import ReadingBlock, Resource
from tests.support import make

pytestmark = pytest.mark.django_db
FIRST = make.at("2025-10-28 05:00")  # so that the readings run through a 25-hour day


def metered(series):
    operations.store(
        facts.Dataset({"RIDGE": make.resource()}, meter={("RIDGE", queries.BPA): series}), "a test", make.NOW
    )


def test_many_new_blocks_join_the_stored_ones_at_each_end_and_between():
    starts = clock.second_of(FIRST) + np.arange((COPY_FROM + 4) * clock.DAY) * 60
    whole = Series(starts, starts + 60, starts % 9973 - 500)
    for part in (slice(10), slice(5000, 5010), slice(-10, None), slice(60, -60), slice(10, 60), slice(-60, -10)):
        metered(whole.take(part))

    assert queries.readings(Resource.objects.get(), FIRST, FIRST + timedelta(days=99)) == whole
    for block in ReadingBlock.objects.all():
        assert block.metered_until == clock.at_second(queries.decoded([block]).series.stop[-1])


def test_tags_come_back_to_the_microsecond_and_only_from_the_spans_asked_for():
    at = [FIRST + timedelta(hours=hour) for hour in range(7)]
    steps = [facts.TagStep(at[n], at[n + 1], n, FIRST - timedelta(microseconds=1234)) for n in range(6)]
    operations.store(
        facts.Dataset({"RIDGE": make.resource()}, {"T": facts.Tag("T", "RIDGE", tuple(steps))}), "a test", make.NOW
    )

    (tag,) = queries.tags_in(Resource.objects.get(), [(at[1], at[2]), (at[4] - clock.SECOND, at[5])])
    assert tag.steps == (steps[1], steps[3], steps[4])
    assert tag.steps[0].start.tzinfo is UTC


def test_readings_and_prices_near_some_spans_are_all_that_touch_them():
    edges = clock.second_of(FIRST) + np.arange(41) * 7 * 3600  # so that some run on from one block into the next
    whole = Series(edges[:-1], edges[1:], np.arange(40))
    metered(whole)
    operations.store(facts.Dataset(prices={facts.PriceSeries.MIDC: whole}), "a test", make.NOW)
    resource, left_out = Resource.objects.get(), 0
    for rng in map(random.Random, range(30)):
        points = sorted(rng.sample(range(edges[0], edges[-1], 3600), 2 * rng.randint(2, 9)))
        spans = list(zip(points[::2], points[1::2], strict=True))
        near = [(clock.at_second(a), clock.at_second(b).astimezone(clock.PACIFIC)) for a, b in spans]
        wanted, within = {row for span in spans for row in whole.overlapping(*span).rows()}, (near[0][0], near[-1][1])
        found = set(queries.readings(resource, *within, near=near).rows())
        assert wanted <= found
        prices = queries.prices(facts.PriceSeries.MIDC, *within, near=near)
        assert wanted == set(prices.rows())
        left_out += len(whole.overlapping(points[0], points[-1])) - len(found)
    assert left_out
