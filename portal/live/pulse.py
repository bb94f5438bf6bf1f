"""Tells the web processes that something has changed. Losing a beat only delays a page until its next refresh."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from django.conf import settings
from django.db import transaction

from portal.records.models import Import

logger = logging.getLogger(__name__)

CHANNEL = "touchline:pulse"
AREA = "area"
POLL_SECONDS = 0.25
RESUBSCRIBE_SECONDS = 2
Query = Callable[[Callable[[], Any]], Awaitable[Any]]  # runs a function on a thread that may use the database
_TIMEOUTS = {"socket_connect_timeout": 0.5, "socket_timeout": 0.5}


def topic(resource_id: int) -> str:
    return f"resource:{resource_id}"


def beat(*topics: str) -> None:
    """Announce a change once the caller's transaction commits. With no topic, anything may have changed.

    Without Redis, the listeners watch the imports instead.
    """
    if settings.REDIS_URL:
        transaction.on_commit(partial(_publish, " ".join(topics)))


@cache
def _client() -> Any:
    from redis import Redis  # slow to import, and the embedded default does not need it
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    return Redis.from_url(settings.REDIS_URL, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)


def _publish(message: str) -> None:
    try:
        _client().publish(CHANNEL, message)
    except Exception as error:  # the data is committed, so no fault of Redis's may fail the caller
        logger.debug("No beat was sent: %s", error)


async def listen(changed: asyncio.Event, query: Query) -> None:
    """Set `changed` at each beat, until cancelled."""
    await hear(lambda topics: changed.set(), query)


async def hear(heard: Callable[[set[str]], None], query: Query) -> None:
    """Pass on each beat's topics, until cancelled. While Redis is away, the imports stand in for it."""
    while True:
        try:
            await (_subscribe(heard) if settings.REDIS_URL else _poll(heard, query))
        except Exception as error:
            logger.debug("No beats can be heard: %s", error)
            with suppress(Exception):
                await asyncio.wait_for(_poll(heard, query), RESUBSCRIBE_SECONDS)
            await asyncio.sleep(POLL_SECONDS)


async def _subscribe(heard: Callable[[set[str]], None]) -> None:
    from redis.asyncio import Redis

    async with Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2) as client, client.pubsub() as channel:
        await channel.subscribe(CHANNEL)
        while True:
            if message := await channel.get_message(timeout=1):
                heard(set(message["data"].decode().split()) if message["type"] == "message" else set())


async def _poll(heard: Callable[[set[str]], None], query: Query) -> None:
    seen = None
    while True:
        latest = await query(Import.objects.order_by("pk").values_list("pk", flat=True).last)
        if latest != seen:
            seen = latest
            heard(set())
        await asyncio.sleep(POLL_SECONDS)
