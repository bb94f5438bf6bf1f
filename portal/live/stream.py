"""Server-sent events in plain ASGI, so that a viewer holds no thread and no database connection.

A live page's route streams that page. The route `live-tabs` streams every `page` that its query names, so that a
browser's tabs need one connection between them. There, an event's name is the page's place in the query, and `null`
says that the page is refused or has ended.
"""

import asyncio
import io
import json
from collections.abc import Awaitable, Callable, Iterable, MutableMapping
from importlib import import_module
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.contrib import auth
from django.core.exceptions import DisallowedHost
from django.core.handlers.asgi import ASGIRequest
from django.urls import Resolver404, resolve, reverse

from portal.accounts.models import User
from portal.live import frames
from portal.live.hub import Encoded, Viewer, hub

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]
_HEADERS = [(b"content-type", b"text/event-stream"), (b"cache-control", b"no-store"), (b"x-accel-buffering", b"no")]
_MOST_PAGES = 100  # in one stream. A tab past these polls
_last: tuple[Encoded, Encoded, bytes] = {}, {}, b""


def with_streams(django: Application) -> Application:
    """Serve the live streams in front of Django. A request that cannot be streamed goes to Django, which says why."""

    async def application(scope: Message, receive: Receive, send: Send) -> None:
        asks = scope["type"] == "http" and scope["method"] == "GET" and scope["path"].startswith("/live/")
        if asks and b"text/event-stream" in dict(scope["headers"]).get(b"accept", b""):
            serve = _serve_tabs if scope["path"] == reverse("live-tabs") else _serve_page
            if await serve(scope, receive, send):
                return
        await django(scope, receive, send)

    return application


async def _serve_page(scope: Message, receive: Receive, send: Send) -> bool:
    """Stream one page. Return False if there is no first frame, in which case nothing has been sent or read."""
    async with hub.arriving:
        viewer = await hub.query(lambda: _viewer(scope))
    if not viewer:
        return False
    hub.join(viewer)
    try:
        await viewer.ready.wait()
        if not viewer.frame:
            return False
        await _respond({b"": viewer}, receive, send)
        return True
    finally:
        hub.viewers.discard(viewer)


async def _serve_tabs(scope: Message, receive: Receive, send: Send) -> bool:
    """Stream several pages. Return False if none can be streamed, in which case nothing has been sent or read."""
    request = ASGIRequest(scope, io.BytesIO())
    paths = [unquote(page) for page in request.GET.getlist("page")[:_MOST_PAGES]]
    async with hub.arriving:
        found = await hub.query(lambda: _viewers(request, paths))
    viewers = {f"event: {place}\n".encode(): viewer for place, viewer in enumerate(found) if viewer}
    if not viewers:
        return False
    try:
        for viewer in viewers.values():
            hub.join(viewer)
        await _respond(viewers, receive, send)
        return True
    finally:
        hub.viewers.difference_update(viewers.values())


def _viewer(scope: Message) -> Viewer | None:
    request = ASGIRequest(scope, io.BytesIO())
    return next(iter(_viewers(request, [request.path_info])), None)


def _viewers(request: ASGIRequest, paths: list[str]) -> list[Viewer | None]:
    """Return a viewer for each path, or None where it is no live page's. A refused request gets an empty list."""
    try:
        request.get_host()
    except DisallowedHost:
        return []
    store = import_module(settings.SESSION_ENGINE).SessionStore  # no middleware runs here, so it holds the rules
    request.session = store(request.COOKIES.get(settings.SESSION_COOKIE_NAME))
    user, key = auth.get_user(request), request.session.session_key
    if not (isinstance(user, User) and key) or frames.is_for_another(request, user):
        return []
    return [_viewer_of(path, key, user) for path in paths]


def _viewer_of(path: str, session_key: str, user: User) -> Viewer | None:
    try:
        match = resolve(path)
    except Resolver404:
        return None
    builder = getattr(match.func, "builder", None)
    return Viewer(session_key, user, builder, match.kwargs) if builder else None


async def _respond(viewers: dict[bytes, Viewer], receive: Receive, send: Send) -> None:
    """Send each viewer's frames under its label, until all have ended or the browser has gone."""
    await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
    async with asyncio.TaskGroup() as tasks:
        watcher = tasks.create_task(_watch(viewers.values(), receive))
        await asyncio.wait([tasks.create_task(_relay(label, viewer, send)) for label, viewer in viewers.items()])
        watcher.cancel()
    await send({"type": "http.response.body", "body": b""})


async def _relay(label: bytes, viewer: Viewer, send: Send) -> None:
    sent: Encoded = {}
    await viewer.ready.wait()
    while frame := viewer.frame:
        viewer.ready.clear()
        await send({"type": "http.response.body", "body": label + _event(sent, frame), "more_body": True})
        sent = frame
        await viewer.ready.wait()
    if label:
        await send({"type": "http.response.body", "body": label + b"data: null\n\n", "more_body": True})


def _event(sent: Encoded, frame: Encoded) -> bytes:
    """Return an event with the parts that have changed. Viewers of one page mostly ask for the same event in turn."""
    global _last
    if _last[0] is not sent or _last[1] is not frame:
        changed = ",".join(f"{json.dumps(name)}:{part}" for name, part in frame.items() if sent.get(name) != part)
        _last = sent, frame, f"data: {{{changed}}}\n\n".encode()
    return _last[2]


async def _watch(viewers: Iterable[Viewer], receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    for viewer in viewers:
        hub.viewers.discard(viewer)
        viewer.offer(None)
