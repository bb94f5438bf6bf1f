"""Streams pass none of Django's middleware, so each is tried as every role, through the application that serves it."""

import asyncio
import json
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from django.db import connections
from django.test import Client
from django.urls import get_resolver, reverse

from portal.live import building, hub, stream
from tests.support import portal, wind
from tests.support.access import person

EVERYONE = {"owner", "teammate", "agent", "limited", "outsider", "staff", "feed"}
SEE_RIDGE = {"owner", "teammate", "agent", "staff"}
# Who gets each stream. Nobody does who is signed out, or has only a token.
STREAMS = {"live-area": EVERYONE, "live-fleet": EVERYONE, "live-plant": SEE_RIDGE, "live-standing": EVERYONE}


def test_every_stream_is_in_the_table():
    known = get_resolver().reverse_dict
    live = {name for name in known if isinstance(name, str) and known[name][1].startswith("live/")}
    assert live == {*STREAMS, "live-tabs"}


async def events(path, client, query=(), until=bool):
    """What is streamed until `until` is met. Nothing is, if the request is left to Django."""
    cookies = "; ".join(f"{each.key}={each.value}" for each in client.cookies.values())
    headers = {"host": "localhost", "accept": "text/event-stream", "cookie": cookies}
    headers["authorization"] = client.defaults.get("HTTP_AUTHORIZATION", "")
    scope = {"type": "http", "method": "GET", "path": path, "query_string": urlencode(query).encode()}
    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    bodies, heard = [], asyncio.Event()

    async def receive():
        await heard.wait()
        return {"type": "http.disconnect"}

    async def send(message):
        if message.get("body"):
            bodies.append(message["body"])
            if until(bodies):
                heard.set()

    await stream.with_streams(lambda *_: asyncio.sleep(0))(scope, receive, send)
    return bodies


async def first_frame(path, client):
    """None if the request is left to Django, whose answers the route tables hold."""
    bodies = await events(path, client)
    return json.loads(bodies[0].removeprefix(b"data: ")) if bodies else None


async def first_shared_frames(paths, client, **query):
    """Each page's first frame on the tabs' stream, by its place. It is None for a page that is refused."""

    def first(bodies):
        pairs = [body.removeprefix(b"event: ").split(b"\ndata: ") for body in reversed(bodies)]
        return {int(place): json.loads(data) for place, data in pairs}

    query = [*query.items(), *(("page", path) for path in paths)]
    live = sum(path.startswith("/live/") for path in paths)
    return first(await events(reverse("live-tabs"), client, query, lambda bodies: len(first(bodies)) == live))


@pytest.fixture
def _own_hub(transactional_db, monkeypatch):
    monkeypatch.setattr(stream, "hub", hub.Hub())
    yield
    for each in vars(stream.hub).values():
        if isinstance(each, ThreadPoolExecutor):
            each.submit(connections.close_all).result()


@pytest.mark.usefixtures("_own_hub")
@pytest.mark.parametrize("shared", [False, True])
def test_each_role_gets_only_the_streams_and_plants_that_it_may(people, shared):
    portal.assess(wind.resource(), wind.resource("VALE", "Vale Power"), wind.schedule())
    ridge, vale = people.owner.user.customer, people.outsider.user.customer
    people.agent, people.limited = person("agent", vale, agent_for=[ridge.pk]), person("limited", ridge, plants=["X"])
    clients = {name: each.client for name, each in vars(people).items()}
    clients |= {"nobody": Client(), "token": people.staff.api}
    paths = {route: reverse(route, args=["RIDGE"] * route.endswith("plant")) for route in STREAMS}

    async def watch(path):  # all at once, because viewers share frames
        frames = await asyncio.gather(*(first_frame(path, client) for client in clients.values()))
        return {name: str(frame) for name, frame in zip(clients, frames, strict=True) if frame}

    async def watch_all():
        return {route: await asyncio.wait_for(watch(path), 60) for route, path in paths.items()}

    async def watch_shared():
        asked = (first_shared_frames(paths.values(), client) for client in clients.values())
        found = dict(zip(clients, await asyncio.wait_for(asyncio.gather(*asked), 60), strict=True))
        return {
            route: {name: str(frames[place]) for name, frames in found.items() if frames.get(place)}
            for place, route in enumerate(paths)
        }

    seen = asyncio.run(watch_shared() if shared else watch_all())
    assert {route: set(frames) for route, frames in seen.items()} == STREAMS
    assert {name for frames in seen.values() for name, frame in frames.items() if "RIDGE" in frame} == SEE_RIDGE


@pytest.mark.usefixtures("_own_hub")
def test_the_tabs_stream_serves_only_live_pages_and_only_the_user_who_opened_them(people):
    portal.assess(wind.resource("NORTH RIDGE"))
    paths = ["/charges/", "nonsense", reverse("live-plant", args=["NORTH RIDGE"])]

    async def watch():
        pair = people.owner, people.teammate
        asked = (first_shared_frames(paths, each.client, viewer=people.owner.user.pk) for each in pair)
        return await asyncio.wait_for(asyncio.gather(*asked), 30)

    own, anothers = asyncio.run(watch())
    assert (list(own), "region-order" in own[2], anothers) == ([2], True, {})


@pytest.mark.usefixtures("_own_hub")
def test_frames_still_come_when_checking_access_takes_longer_than_the_time_between_checks(people, monkeypatch):
    def slow(function):
        return lambda *arguments: time.sleep(2 * hub.REFRESH_SECONDS) or function(*arguments)

    monkeypatch.setattr(hub, "REFRESH_SECONDS", 0.05)
    for name in ("standing", "own"):
        monkeypatch.setattr(building, name, slow(getattr(building, name)))

    async def watch():
        asked = (first_frame(reverse("live-fleet"), each.client) for each in (people.owner, people.staff))
        return await asyncio.wait_for(asyncio.gather(*asked), 30)

    assert all(asyncio.run(watch()))


def test_a_viewer_who_missed_a_frame_is_not_sent_the_changes_of_one_who_had_it():
    first, second, third = {"a": "1", "b": "1"}, {"a": "2", "b": "1"}, {"a": "2", "b": "3"}
    events = [stream._event(*pair) for pair in ((second, third), (first, third), (first, second))]
    assert events == [b'data: {"b":3}\n\n', b'data: {"a":2,"b":3}\n\n', b'data: {"a":2}\n\n']
