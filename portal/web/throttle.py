"""The API's rate limit, counted in Redis so that all the web processes share it."""

import logging
import time
from functools import cache
from typing import TYPE_CHECKING, Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import UserRateThrottle

if TYPE_CHECKING:  # it imports this module
    from rest_framework.views import APIView

logger = logging.getLogger(__name__)

# After a failure Redis is left alone this long, so that one that hangs does not slow every request.
REST_SECONDS = 10


class _Counter:
    def __init__(self, url: str) -> None:
        from redis import Redis  # slow to import, and the embedded default does not need it
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        self.client: Any = Redis.from_url(
            url, retry=Retry(NoBackoff(), 1), socket_connect_timeout=0.5, socket_timeout=0.5
        )
        self.resting_until = 0.0

    def add(self, key: str, seconds: int) -> tuple[int, int] | None:
        """Count a request. Return the count in its window and the window's seconds left, or None if Redis is down."""
        from redis import RedisError

        if time.monotonic() < self.resting_until:
            return None
        try:
            _, count, left = self.client.pipeline().set(key, 0, ex=seconds, nx=True).incr(key).ttl(key).execute()
            if left < 0:  # the window ended between the first two commands
                self.client.expire(key, seconds)
        except RedisError as error:
            self.resting_until = time.monotonic() + REST_SECONDS
            logger.info("Each process counts its own API requests until Redis answers (%s).", error)
            return None
        return count, max(left, 1)


_counter = cache(_Counter)


class SharedRateThrottle(UserRateThrottle):
    """A rate limit that processes share through Redis. Without Redis, each process counts for itself."""

    num_requests: int
    duration: int
    seconds_left: int | None = None

    def allow_request(self, request: Request, view: "APIView") -> bool:
        key = f"touchline:{self.get_cache_key(request, view)}:{self.duration}"
        counted = _counter(settings.REDIS_URL).add(key, self.duration) if settings.REDIS_URL else None
        if not counted:
            return super().allow_request(request, view)
        count, self.seconds_left = counted
        return count <= self.num_requests

    def wait(self) -> float | None:
        return self.seconds_left or super().wait()
