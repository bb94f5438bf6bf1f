import pytest
from rest_framework.throttling import UserRateThrottle

from tests.support import services

pytestmark = pytest.mark.once


def test_the_rate_is_shared_through_redis_and_still_holds_when_redis_stops(people, settings, monkeypatch):
    def statuses(count):
        return [people.owner.api.get("/api/v1/tariff/").status_code for _ in range(count)]

    monkeypatch.setattr(UserRateThrottle, "THROTTLE_RATES", {"user": "2/hour"})
    with services.redis() as settings.REDIS_URL:
        assert statuses(2) == [200, 200]
        UserRateThrottle.cache.clear()  # as another process's would be
        refused = people.owner.api.get("/api/v1/tariff/")
        assert (refused.status_code, 3000 < int(refused["Retry-After"]) <= 3600) == (429, True)
        assert people.staff.api.get("/api/v1/tariff/").status_code == 200
    assert statuses(3) == [200, 200, 429]
