"""Tells the web processes that something has changed. Losing a beat only delays a page until its next refresh."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import cache
from typing import Any

from django.conf import settings
from django.db import transaction

from portal.records.models import Import

logger = logging.getLogger(__name__)

CHANNEL = "touchline:pulse"
POLL_SECONDS = 0.25
_TIMEOUTS = {"socket_connect_timeout": 0.5, "socket_timeout": 0.5}


def beat() -> None:
    """Once the caller's transaction commits. Without Redis, the listeners watch the imports instead."""
    if settings.REDIS_URL:
        transaction.on_commit(_publish)


@cache
def _client() -> Any:
    from redis import Redis  # slow to import, and the embedded default does not need it
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    return Redis.from_url(settings.REDIS_URL, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)


def _publish() -> None:
    try:
        _client().publish(CHANNEL, "")
    except Exception as error:  # the data is committed, so no fault of Redis's may fail the caller
        logger.debug("No beat was sent: %s", error)


async def listen(changed: asyncio.Event, query: Callable[[Callable[[], Any]], Awaitable[Any]]) -> None:
    """Set `changed` at each beat, until cancelled. `query` runs a function on the thread that may use the database."""
    while True:
        try:
            await (_subscribe(changed) if settings.REDIS_URL else _poll(changed, query))
        except Exception as error:
            logger.debug("No beats can be heard: %s", error)
            await asyncio.sleep(2)


async def _subscribe(changed: asyncio.Event) -> None:
    from redis.asyncio import Redis

    async with Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2) as client, client.pubsub() as channel:
        await channel.subscribe(CHANNEL)
        while True:
            if await channel.get_message(timeout=1):
                changed.set()


async def _poll(changed: asyncio.Event, query: Callable[[Callable[[], Any]], Awaitable[Any]]) -> None:
    seen = None
    while True:
        latest = await query(Import.objects.order_by("pk").values_list("pk", flat=True).last)
        if latest != seen:
            seen = latest
            changed.set()
        await asyncio.sleep(POLL_SECONDS)
