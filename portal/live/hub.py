"""One process's viewers. A single thread checks their access and builds each distinct frame once for all of them."""

import asyncio
import json
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.contrib.sessions.models import Session
from django.db import close_old_connections
from django.http import Http404
from django.utils import timezone

from portal.accounts.models import User
from portal.live import frames, pulse
from portal.records.queries import batches

logger = logging.getLogger(__name__)

T = TypeVar("T")
Encoded = dict[str, str]  # each part of a frame, as JSON
# A frame goes out this often with no change at all. It is the heartbeat, and it bounds how long lost access lasts.
REFRESH_SECONDS = 2
# Changes that come closer together than this go out as one frame.
REST_SECONDS = 0.2


@dataclass(eq=False)
class Viewer:
    session_key: str
    user: User  # as it was when the stream opened
    builder: frames.Builder
    arguments: dict[str, Any]
    ready: asyncio.Event = field(default_factory=asyncio.Event)
    frame: Encoded | None = None  # only the latest, so a slow reader costs no memory. None ends the stream

    def offer(self, frame: Encoded | None) -> None:
        self.frame = frame
        self.ready.set()


class Hub:
    def __init__(self) -> None:
        self.viewers: set[Viewer] = set()
        self._thread = ThreadPoolExecutor(1, "live")
        self._task: asyncio.Task[None] | None = None
        self._changed = asyncio.Event()

    async def query(self, function: Callable[[], T]) -> T:
        def run() -> T:
            close_old_connections()
            return function()

        return await asyncio.get_running_loop().run_in_executor(self._thread, run)

    def join(self, viewer: Viewer) -> None:
        self.viewers.add(viewer)
        self._changed.set()
        if not self._task or self._task.done():
            self._task = asyncio.create_task(self._run())

    def close(self) -> None:
        for viewer in self.viewers:
            viewer.offer(None)
        self.viewers.clear()

    async def _run(self) -> None:
        listener = asyncio.create_task(pulse.listen(self._changed, self.query))
        try:
            while self.viewers:
                self._changed.clear()
                await self._send(list(self.viewers))
                await asyncio.sleep(REST_SECONDS)
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._changed.wait(), REFRESH_SECONDS - REST_SECONDS)
        finally:
            listener.cancel()

    async def _send(self, viewers: list[Viewer]) -> None:
        try:
            built = await self.query(lambda: _frames(viewers))
        except Exception:
            # With access unchecked, nothing more may be sent. Each browser says so, and tries again.
            logger.exception("Live frames could not be built")
            built = {}
        for viewer in self.viewers.intersection(viewers):
            viewer.offer(built.get(viewer))
            if viewer not in built:
                self.viewers.discard(viewer)


def _frames(viewers: list[Viewer]) -> dict[Viewer, Encoded]:
    """A frame for each viewer who may still have one."""
    now, built = timezone.now(), {}
    shared: dict[object, Encoded | None] = {}
    for batch in batches(viewers):
        open_now = Session.objects.filter(pk__in=[viewer.session_key for viewer in batch], expire_date__gt=now)
        sessions = set(open_now.values_list("pk", flat=True))
        users = User.objects.filter(is_active=True).select_related("customer").in_bulk({v.user.pk for v in batch})
        for viewer in batch:
            user = users.get(viewer.user.pk)
            if user and viewer.session_key in sessions and user.password == viewer.user.password:
                key = viewer.builder, *viewer.arguments.items(), frames.audience(user)
                if key not in shared:
                    shared[key] = _encoded(viewer, user)
                if frame := shared[key]:
                    built[viewer] = frame
    return built


def _encoded(viewer: Viewer, user: User) -> Encoded | None:
    try:
        parts = frames.build(viewer.builder, user, timezone.now(), viewer.arguments)
    except Http404:
        return None
    except Exception:  # one page's fault must not stop the others
        logger.exception("A live frame could not be built")
        return None
    return {name: json.dumps(part, separators=(",", ":")) for name, part in parts.items()}


hub = Hub()
