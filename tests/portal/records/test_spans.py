"""Reading only the rows that are near some spans."""

import numpy as np

from portal.core import clock, facts
from portal.core.series import Series
from portal.records import operations, queries
from tests.support import make


def test_a_price_that_touches_spans_in_several_queries_comes_back_once(db):
    edges = clock.second_of(make.at("00:00")) + np.arange(11) * 3600
    hourly = Series(edges[:-1], edges[1:], np.arange(10))
    operations.store(facts.Dataset(prices={facts.PriceSeries.MIDC: hourly}), "a test", make.NOW)
    near = [(clock.at_second(at), clock.at_second(at + 60)) for at in range(edges[0], edges[-1], 7 * 60)]
    assert queries.prices(facts.PriceSeries.MIDC, near[0][0], near[-1][1], near=near) == hourly
