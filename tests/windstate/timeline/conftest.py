import pytest

from portal.core.facts import PriceSeries
from tests.support import make
from tests.windstate.advisor.conftest import area as area
from tests.windstate.advisor.reading import LIMIT


@pytest.fixture
def limited(people, area):
    """A Limit to 120 MW from 13:05:30. RIDGE acknowledges it, and comes down at 13:20. VALE has no readings."""
    area.post(prices={PriceSeries.MIDC: make.prices(("12:00", "15:00", 40))})
    area.feed(LIMIT)
    area.ack("13:05:42", level1=True)
    area.post(meter=make.readings(("13:00", "13:20", 130), ("13:20", "13:30", 118)), now="13:30")
    area.at("13:31")
    return area
