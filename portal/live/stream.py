"""Server-sent events in plain ASGI, so that a viewer holds no thread and no database connection."""

import asyncio
import io
import json
from collections.abc import Awaitable, Callable, MutableMapping
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.core.exceptions import DisallowedHost
from django.core.handlers.asgi import ASGIRequest
from django.urls import Resolver404, resolve

from portal.accounts.models import User
from portal.live.hub import Encoded, Viewer, hub

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]
_HEADERS = [(b"content-type", b"text/event-stream"), (b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]
_last: tuple[Encoded, Encoded, bytes] = {}, {}, b""


def with_streams(django: Application) -> Application:
    """Whatever cannot be streamed goes on to Django, which says why."""

    async def application(scope: Message, receive: Receive, send: Send) -> None:
        asks = scope["type"] == "http" and scope["method"] == "GET" and scope["path"].startswith("/live/")
        if asks and b"text/event-stream" in dict(scope["headers"]).get(b"accept", b""):
            viewer = await hub.query(lambda: _viewer(scope))
            if viewer and await _stream(viewer, receive, send):
                return
        await django(scope, receive, send)

    return application


def _viewer(scope: Message) -> Viewer | None:
    request = ASGIRequest(scope, io.BytesIO())
    try:
        request.get_host()
        match = resolve(request.path_info)
    except (DisallowedHost, Resolver404):
        return None
    store = import_module(settings.SESSION_ENGINE).SessionStore  # no middleware runs here, so it holds the rules
    request.session = store(request.COOKIES.get(settings.SESSION_COOKIE_NAME))
    user, builder = auth.get_user(request), getattr(match.func, "builder", None)
    if not (isinstance(user, User) and builder and request.session.session_key):
        return None
    return Viewer(request.session.session_key, user, builder, match.kwargs)


async def _stream(viewer: Viewer, receive: Receive, send: Send) -> bool:
    """False if there is no first frame, in which case nothing has been sent or read."""
    hub.join(viewer)
    watcher = None
    try:
        await viewer.ready.wait()
        if not viewer.frame:
            return False
        watcher = asyncio.create_task(_watch(viewer, receive))
        await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
        sent: Encoded = {}
        while frame := viewer.frame:
            viewer.ready.clear()
            await send({"type": "http.response.body", "body": _event(sent, frame), "more_body": True})
            sent = frame
            await viewer.ready.wait()
        await send({"type": "http.response.body", "body": b""})
        return True
    finally:
        hub.viewers.discard(viewer)
        if watcher:
            watcher.cancel()


def _event(sent: Encoded, frame: Encoded) -> bytes:
    """The parts that have changed. A page's viewers wake one after another, and mostly have the same frame before."""
    global _last
    if _last[0] is not sent or _last[1] is not frame:
        changed = ",".join(f"{json.dumps(name)}:{part}" for name, part in frame.items() if sent.get(name) != part)
        _last = sent, frame, f"data: {{{changed}}}\n\n".encode()
    return _last[2]


async def _watch(viewer: Viewer, receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    hub.viewers.discard(viewer)
    viewer.offer(None)
