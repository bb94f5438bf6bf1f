import pytest

from portal.core import facts
from tests.support import make
from tests.support.portal import assess


@pytest.fixture
def staff(people):
    ridge = facts.Resource("RIDGE", "Ridge Wind LLC", facts.ResourceKind.WIND, 150_000)
    assess(ridge, make.order("L1", "12:00", ("13:20", "13:25", 100)), meter=make.readings(("13:00", "14:00", 112)))
    return people.staff.client
