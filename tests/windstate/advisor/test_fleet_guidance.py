"""Guidance from a fleet's loaded facts is that from each resource's own records, in far fewer queries."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff
from portal.live import guidance
from portal.records.models import Resource
from tests.support import make, wind
from tests.support.make import curtailment, order, readings, step
from windstate.engine import queries

NOW = make.at("13:41")
FRAME = MinuteRange(clock.down(make.at("12:00")), clock.down(make.at("17:00")))
LIMIT = order("L", "13:22", ("13:22", "14:00", 80))
CUT = curtailment("C", "13:00", ("13:15", "15:00", 70), tag_id=wind.schedule().tag_id)
NAMING = step("09:00", "10:00", 5, "08:00", reason="Replaces 0000001")
CASES = {
    "a limit": [LIMIT],
    "a waiver": [LIMIT, make.waiver("13:30", "13:50", "0.5")],
    "never released": [order("L", "13:22", ("13:22", None, 80))],
    "begun before the frame": [order("L", "11:00", ("11:00", "14:00", 80))],
    "a chain from before the frame": [
        order("A", "11:00", ("11:00", "12:00", 80)),
        order("B", "12:00", ("12:00", "14:00", 80)),
    ],
    "ending after the frame": [order("L", "13:22", ("13:22", "19:00", 80))],
    "an earlier episode and a later one": [
        order("K", "12:10", ("12:10", "12:40", 60)),
        order("M", "13:30", ("13:45", "14:30", 70)),
    ],
    "a curtailment": [CUT],
    "a replacement named before the frame": [
        CUT,
        make.tag(NAMING, step("13:00", "15:00", 30, "09:30"), tag_id="BPAT_RIDGE_0000002_PACW"),
    ],
}


def load():
    return queries.plants(Resource.objects.exclude(name="VALE").select_related("customer"), FRAME, Tariff())


@pytest.mark.parametrize("case", CASES)
def test_the_loaded_facts_give_the_same_guidance(area, case):
    meter, midc = readings(("11:00", "13:41", 140)), make.prices(("11:00", "15:00", 700))
    given = make.dataset(*CASES[case], midc=midc)
    area.post(*CASES[case], meter=meter, prices=given.prices, now="13:41")
    ((row, found),) = guidance.for_each(load(), NOW).items()
    stored = guidance.for_resource(row, Tariff(), NOW)
    assert (found, found.savings()) == (stored, stored.savings())
    assert found.projection or found.replacements[0].replaced


def test_more_plants_under_orders_take_no_more_queries(area):
    counts = []
    for names in ("A", "BCD"):
        for name in names:
            area.post(wind.resource(name), order("L", "13:22", ("13:22", "14:00", 80), resource=name), now="13:41")
        loaded = load()
        with CaptureQueriesContext(connection) as asked:
            found = guidance.for_each(loaded, NOW)
        counts.append((len(list(filter(None, found.values()))), len(asked)))
    assert counts == [(1, 3), (4, 3)]
