"""The stream's baseline: each Redis message goes to every open stream, with no sign-in, database or page."""

import asyncio
import os
from collections.abc import Awaitable, Callable

import uvicorn
from redis.asyncio import Redis

CHANNEL = "benchmarks:relay"
_streams: set[asyncio.Queue[bytes]] = set()


async def application(scope: object, receive: object, send: Callable[[dict[str, object]], Awaitable[None]]) -> None:
    _streams.add(messages := asyncio.Queue[bytes]())
    await send({"type": "http.response.start", "status": 200, "headers": [(b"content-type", b"text/event-stream")]})
    await send({"type": "http.response.body", "body": b"data: {}\n\n", "more_body": True})
    while True:
        await send({"type": "http.response.body", "body": await messages.get(), "more_body": True})


async def main() -> None:
    channel = Redis.from_url(os.environ["REDIS_URL"]).pubsub(ignore_subscribe_messages=True)
    await channel.subscribe(CHANNEL)
    config = uvicorn.Config(application, port=int(os.environ["PORT"]), log_level="error", lifespan="off")
    serving = asyncio.create_task(uvicorn.Server(config).serve())
    while not serving.done():
        if message := await channel.get_message(timeout=1):
            event = b"data: %s\n\n" % message["data"]
            for messages in _streams:
                messages.put_nowait(event)


if __name__ == "__main__":
    asyncio.run(main())
