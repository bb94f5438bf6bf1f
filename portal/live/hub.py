"""One process's viewers. Each distinct frame is built once for all who share it, in two lanes.

The area's few cheap parts have a thread to themselves, so a sample never waits behind the plants' costly ones.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from django.db import close_old_connections
from django.utils import timezone

from portal.accounts.models import User
from portal.live import building, frames, pulse

logger = logging.getLogger(__name__)

T = TypeVar("T")
Encoded = building.Encoded
# Access is checked this often, which bounds how long it lasts once it is lost.
REFRESH_SECONDS = 2
# A frame goes out this often with no change at all. At 2, each would get in the way of a two-second feed's next sample.
HEARTBEAT_SECONDS = 3
# Changes to a frame's own parts that come closer together than this go out as one.
REST_SECONDS = 0.2
# With no beat, a frame's own parts are built again after this long, and at each new minute.
REBUILD_SECONDS = 5
# Parts older than this get no heartbeat, so the browser says that the page is not live.
OLDEST_SECONDS = 12
# One frame takes at most this share of the thread for news, such as an order, and this for its plants' telemetry.
NEWS_SHARE, TELEMETRY_SHARE = 1 / 10, 1 / 80
# A frame waits behind at most this many new viewers, even when thousands come back together after a restart.
MOST_ARRIVING = 100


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


@dataclass(eq=False)
class LiveView:
    """One page as one audience sees it."""

    user: User
    builder: frames.Builder
    arguments: dict[str, Any]
    viewers: set[Viewer] = field(default_factory=set)
    waiting: set[Viewer] = field(default_factory=set)  # they get nothing that passed the gate before they came
    built: building.Built | None = None
    built_at: float = 0
    cost: float = 0
    share: float = NEWS_SHARE  # the thread's share that changes since the last build deserve, or 0 if none

    @property
    def due_at(self) -> float:
        if self.waiting:
            return self.built_at + REST_SECONDS
        rest = max(REST_SECONDS, self.cost / self.share) if self.share else REBUILD_SECONDS
        return self.built_at + min(rest, REBUILD_SECONDS)


class Hub:
    def __init__(self) -> None:
        self.viewers: set[Viewer] = set()
        self._slow, self._quick = ThreadPoolExecutor(1, "live"), ThreadPoolExecutor(1, "live-area")
        self.arriving = asyncio.Semaphore(MOST_ARRIVING)
        self._task: asyncio.Task[None] | None = None
        self._feeds: dict[Hashable, LiveView] = {}
        self._common: dict[Hashable, Encoded] = {}
        self._changed, self._area_changed, self._area_sent = asyncio.Event(), asyncio.Event(), asyncio.Event()

    async def query(self, function: Callable[[], T]) -> T:
        return await _on(self._slow, function)

    def join(self, viewer: Viewer) -> None:
        self.viewers.add(viewer)
        self._feed(viewer, viewer.user).waiting.add(viewer)
        self._changed.set()
        if not self._task or self._task.done():
            self._task = asyncio.create_task(self._run())

    def close(self) -> None:
        self._end(self.viewers)
        self._feeds, self._common = {}, {}

    def _end(self, viewers: set[Viewer]) -> None:
        for viewer in self.viewers & viewers:
            viewer.offer(None)
            self.viewers.discard(viewer)

    def _feed(self, viewer: Viewer, user: User) -> LiveView:
        key = viewer.builder, *viewer.arguments.items(), frames.audience(user)
        if key not in self._feeds:
            self._feeds[key] = LiveView(user, viewer.builder, viewer.arguments)
        return self._feeds[key]

    async def _run(self) -> None:
        tasks = [asyncio.create_task(pulse.hear(self._heard, partial(_on, self._quick)))]
        tasks.append(asyncio.create_task(self._area_lane()))
        try:
            await self._own_lane()
        except Exception:
            # With access unchecked, nothing more may be sent. Each browser says so, and tries again.
            logger.exception("Live frames could not be built")
        finally:
            self.close()
            for task in tasks:
                task.cancel()

    def _heard(self, topics: set[str]) -> None:
        for feed in self._feeds.values():
            watched = feed.built.topics if feed.built else None
            if not topics or watched is None or not topics.isdisjoint(watched):
                feed.share = max(feed.share, TELEMETRY_SHARE if topics else NEWS_SHARE)
        self._changed.set()
        if not topics or pulse.AREA in topics:
            self._area_changed.set()
            self._area_sent.clear()

    async def _area_lane(self) -> None:
        while True:
            self._area_sent.set()
            await _until(self._area_changed, HEARTBEAT_SECONDS)
            self._area_changed.clear()
            wanted = {feed.built.common for feed in self._feeds.values() if feed.built and feed.built.common}
            try:
                fresh = await _on(self._quick, partial(building.commons, wanted))
            except Exception:
                logger.exception("The area's live parts could not be built")
                self.close()
                continue
            # A part that came with a new frame meanwhile is kept, and built at the next turn.
            newer = {feed.built.common for feed in self._feeds.values() if feed.built} - wanted
            self._common = {key: parts for key, parts in self._common.items() if key in newer} | fresh
            for feed in self._feeds.values():
                self._send(feed)

    async def _own_lane(self) -> None:
        checked_at, minute = time.monotonic(), timezone.now().minute
        while self.viewers:
            self._changed.clear()
            if minute != (minute := timezone.now().minute):  # windows open, and schedules step, on the minute
                self._heard(set())
            feed = min(self._feeds.values(), key=lambda each: each.due_at)
            now = time.monotonic()
            if now >= checked_at + REFRESH_SECONDS:
                await self._check_access()
                checked_at = time.monotonic()  # timed from the check's end, or overload would crowd out all else
            elif now >= feed.due_at:
                await _until(
                    self._area_sent, REST_SECONDS
                )  # the threads share one interpreter, and a sample goes first
                await self._build(feed)
            else:
                await _until(self._changed, min(feed.due_at, checked_at + REFRESH_SECONDS) - now)

    async def _check_access(self) -> None:
        """End the streams whose sessions have ended, and move each viewer whose access has changed."""
        asked = list(self.viewers)
        users = await self.query(partial(building.standing, [(each.session_key, each.user) for each in asked]))
        self._end({viewer for viewer, user in zip(asked, users, strict=True) if not user})
        was = {viewer: feed for feed in self._feeds.values() for viewer in feed.viewers | feed.waiting}
        for viewer, user in zip(asked, users, strict=True):
            if user and viewer in self.viewers and (feed := self._feed(viewer, user)) is not was[viewer]:
                was[viewer].viewers.discard(viewer)
                was[viewer].waiting.discard(viewer)
                feed.waiting.add(viewer)
        for feed in self._feeds.values():
            feed.viewers &= self.viewers
            feed.waiting &= self.viewers
        self._feeds = {key: feed for key, feed in self._feeds.items() if feed.viewers or feed.waiting}

    async def _build(self, feed: LiveView) -> None:
        feed.share, began, came = 0, time.monotonic(), set(feed.waiting)
        known = set(self._common)
        feed.built = await self.query(partial(building.own, feed.builder, feed.user, feed.arguments, known))
        feed.built_at, feed.cost = began, feed.built.seconds if feed.built else 0
        feed.waiting -= came
        feed.viewers |= came
        if not feed.built:
            self._end(feed.viewers)
            return
        if feed.built.common and feed.built.common not in self._common:
            if feed.built.common_parts:
                self._common[feed.built.common] = feed.built.common_parts
            self._area_changed.set()
        self._send(feed)

    def _send(self, feed: LiveView) -> None:
        if not feed.built or time.monotonic() - feed.built_at > OLDEST_SECONDS:
            return
        common = self._common.get(feed.built.common) if feed.built.common else {}
        if common is not None:
            frame = {"now": str(frames.milliseconds(timezone.now()))} | common | feed.built.parts
            for viewer in feed.viewers & self.viewers:
                viewer.offer(frame)


async def _on(thread: ThreadPoolExecutor, function: Callable[[], T]) -> T:
    def run() -> T:
        close_old_connections()
        return function()

    return await asyncio.get_running_loop().run_in_executor(thread, run)


async def _until(event: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)


hub = Hub()
