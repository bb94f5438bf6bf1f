from datetime import UTC, datetime

import pytest
from django.db.models import Max
from django.db.models.functions import TruncMonth

from portal.accounts.models import User
from portal.core import clock


@pytest.mark.parametrize(
    "text", ["2025-11-02T08:30Z", "2025-11-02T09:30:01.5Z", "1970-01-01T00:00:00.000001Z", "9999-12-31T23:59:59.99Z"]
)
def test_an_instant_comes_back_as_it_was_stored(people, text):
    at = datetime.fromisoformat(text)
    User.objects.update(last_login=at)
    rows = User.objects.values_list("last_login", flat=True)
    for found in (rows[0], next(rows.iterator()), User.objects.aggregate(at=Max("last_login"))["at"]):
        assert (found, found.tzinfo) == (at, UTC)
    month = User.objects.values_list(TruncMonth("last_login", tzinfo=clock.PACIFIC), flat=True)[0]
    assert month == clock.pacific_midnight(clock.pacific_date(at).replace(day=1))
