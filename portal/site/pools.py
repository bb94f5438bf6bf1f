"""The threads that run Django in a web process. Each kind of request has its own, so no kind can use up another's.

Every view is synchronous. A fixed pool of threads keeps its database connections, which Django's ASGI handler cannot.
"""

import asyncio
from typing import Any, cast

from a2wsgi import WSGIMiddleware
from django.conf import settings

from portal.live.stream import Application, Message, Receive, Send
from portal.ops.connections import LIVE_THREADS, PAGE_THREADS, POST_THREADS
from portal.records.operations import LIVE_TABLES
from portal.web import outage

LIVE_BYTES = 64 << 10
_INGEST = "/api/v1/ingest/"


def pooled(wsgi: Any) -> Application:
    pages, alive = _threads(wsgi, PAGE_THREADS), _threads(wsgi, 1)
    posts, live = _refusing(wsgi, POST_THREADS), _refusing(wsgi, LIVE_THREADS)

    async def application(scope: Message, receive: Receive, send: Send) -> None:
        path = scope.get("path", "")
        if not path.startswith(_INGEST):
            await (alive if path == "/livez" else pages)(scope, receive, send)
        elif path.removeprefix(_INGEST).removesuffix("/") in LIVE_TABLES and _is_small(scope):
            await live(scope, await _received(receive), send)
        else:
            await posts(scope, receive, send)

    return application


def _threads(wsgi: Any, count: int) -> Application:
    return cast(Application, WSGIMiddleware(wsgi, workers=count))


def _refusing(wsgi: Any, count: int) -> Application:
    """Return a pool that refuses a post for which no thread comes free in time."""
    threads, free = _threads(wsgi, count), asyncio.Semaphore(count)

    async def application(scope: Message, receive: Receive, send: Send) -> None:
        try:
            async with asyncio.timeout(settings.POST_WAIT_SECONDS):
                await free.acquire()
        except TimeoutError:
            refusal = outage.try_again(scope["path"], outage.BUSY)
            headers = [(name.encode(), value.encode()) for name, value in refusal.items()]
            await send({"type": "http.response.start", "status": refusal.status_code, "headers": headers})
            await send({"type": "http.response.body", "body": refusal.content})
            return
        try:
            await threads(scope, receive, send)
        finally:
            free.release()

    return application


def _is_small(scope: Message) -> bool:
    length = dict(scope["headers"]).get(b"content-length", b"")
    return bool(length.isdigit() and int(length[:20]) <= LIVE_BYTES)


async def _received(receive: Receive) -> Receive:
    """Wait for the whole body, so that a slow sender holds no thread. Return what gives it again."""
    messages = [await receive()]
    while messages[-1].get("more_body"):
        messages.append(await receive())

    async def again() -> Message:
        return messages.pop(0) if messages else await receive()

    return again
