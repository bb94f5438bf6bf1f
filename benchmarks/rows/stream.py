"""From posting a reserves sample until each signed-in viewer's stream has it, while every plant posts readings."""

import asyncio
import json
import os
import resource
import secrets
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import cycle
from pathlib import Path

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone
from redis.asyncio import Redis

from benchmarks import audience, fleet, relay, report, telemetry
from benchmarks.serving import serving
from benchmarks.site import Site, wait_for
from portal.accounts import operations as accounts
from portal.accounts.models import Role, User
from portal.config import program
from portal.core import clock, facts
from portal.ops.connections import FOR_THE_REST, PER_WEB_PROCESS
from portal.records import operations
from portal.records.models import Resource

SIZES = ("usual",)
VIEWERS, SAMPLES = 10_000, 20
PROCESSES = min(max(os.cpu_count() or 1, 2), 4)  # one for each core, within what Postgres allows by default
PLANT_SECONDS = 4
SCHEDULED_KW = 100_000


def run(site: Site) -> Iterator[report.Line]:
    viewers, samples = (20, 2) if site.size.name == "tiny" else (VIEWERS, SAMPLES)
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    name = site.new_database(like=site.once(fleet.seeded))
    plants = list(Resource.objects.select_related("customer").order_by("name"))
    _dispatch(plants, timezone.now())
    token = accounts.add_user("feed", Role.FEED, None, timezone.now()).token
    streams = _signed_in(viewers, plants)
    site.settle(name)

    with ExitStack() as stack:
        command = [sys.executable, "-m", "benchmarks.relay"]
        ports = [stack.enter_context(serving(site, name, command))[1] for _ in range(PROCESSES)]
        bare = asyncio.run(_through_relay(ports, streams, samples))
    report.check_equal("the relay's deliveries", len(bare.delays), viewers * samples)
    command = [*program.COMMAND, "web", "--processes", str(PROCESSES)]
    with site.running(name, "worker", "--until-eof"), serving(site, name, command) as (web, port):
        wait_for(lambda: len(_listening(web.pid)) == PROCESSES, [web])  # or the first would take every viewer
        heard = asyncio.run(_through_portal(port, token, [plant.name for plant in plants], streams, samples))
        peak = max(map(_peak_mb, _listening(web.pid)))
        # The pools keep what they opened, so this is the most that was held. This process's own are left out.
        site.use(name)
        ((connections,),) = site.sql("postgres", f"SELECT count(*) FROM pg_stat_activity WHERE datname = '{name}'")
    ratio = heard.percentile(99) / bare.percentile(99)
    yield report.Line(
        "A posted sample reaching every viewer",
        f"{viewers:,} viewers, {PROCESSES} web processes, {len(plants)} plants",
        f"{_delays(heard)}; {heard.lost} of {viewers * samples:,} lost; {connections} database connections",
        f"as many bare relays: {_delays(bare)}",
        f"{ratio:.1f}x",
        peak,
        "p99 within 3x, none lost, no connection for a viewer",
        ratio <= 3 and not heard.lost and connections <= PROCESSES * PER_WEB_PROCESS + FOR_THE_REST,
    )


def _listening(leader: int) -> list[Path]:
    """The /proc folder of each of its web processes whose event loop is running."""
    children = (Path("/proc", pid) for pid in Path(f"/proc/{leader}/task/{leader}/children").read_text().split())
    return [each for each in children if any(map(_is_event_loop, (each / "fd").iterdir()))]


def _is_event_loop(descriptor: Path) -> bool:
    with suppress(FileNotFoundError):  # it has just been closed
        return "eventpoll" in str(descriptor.readlink())
    return False


def _peak_mb(process: Path) -> int:
    return int((process / "status").read_text().partition("VmHWM:")[2].split()[0]) // 1024


def _delays(heard: audience.Heard) -> str:
    return f"p99 {report.time(heard.percentile(99))}, median {report.time(heard.percentile(50))}"


def _dispatch(plants: list[Resource], now: datetime) -> None:
    """A schedule for each plant and, as in the fleet's history, an order for one in twenty."""
    start, stop = clock.hour_of(now) - timedelta(hours=1), clock.hour_of(now) + timedelta(hours=3)
    tags = [
        facts.Tag(f"BPAT_{each.name}_NOW_PACW", each.name, (facts.TagStep(start, stop, SCHEDULED_KW),))
        for each in plants
    ]
    given = clock.instant(clock.down(now) - 15)
    steps = (facts.OrderStep(given, stop, SCHEDULED_KW // 2),)
    orders = [
        facts.Order(f"{each.name}-now", each.name, facts.OrderKind.LIMIT, facts.Channel.SIGNAL, given, steps)
        for each in plants[1::20]
    ]
    operations.store(facts.Dataset(tags={tag.tag_id: tag for tag in tags}, orders=orders), fleet.SOURCE, now)


def _signed_in(viewers: int, plants: list[Resource]) -> list[tuple[str, str]]:
    """Each one's path and cookie. Of every hundred, sixty watch a plant, twenty the area and twenty a fleet.

    Five of them are staff. Each has an account and a session, which are copies of one that really signed in.
    """
    client = Client()
    client.force_login(first := accounts.add_account("viewer", Role.STAFF, None, timezone.now(), "", by=fleet.SOURCE))
    store, users, paths = client.session, [], []
    for number, plant in zip(range(viewers), cycle(plants)):
        role, customer = (Role.OPERATOR, plant.customer) if number % 20 else (Role.STAFF, None)
        users.append(User(username=f"viewer{number}", role=role, customer=customer, password=first.password))
        paths.append(
            ("/live/plants/", "/live/area/", *[f"/live/plants/{plant.name}/"] * 3)[(number + number // 50) % 5]
        )
    data, ends = dict(store.items()), store.get_expiry_date()
    sessions = Session.objects.bulk_create(
        Session(secrets.token_hex(16), store.encode(data | {SESSION_KEY: str(user.pk)}), ends)
        for user in User.objects.bulk_create(users)
    )
    return [(path, f"{settings.SESSION_COOKIE_NAME}={each.pk}") for path, each in zip(paths, sessions, strict=True)]


async def _through_relay(ports: list[int], streams: list[tuple[str, str]], samples: int) -> audience.Heard:
    async with Redis.from_url(os.environ["REDIS_URL"]) as redis:

        async def publish(at: datetime) -> None:
            await redis.publish(
                relay.CHANNEL, json.dumps(telemetry.sample(at) | {"sampled_at": clock.second_of(at) * 1000})
            )

        return await audience.listen(ports, streams, samples, publish)


async def _through_portal(
    port: int, token: str, plants: list[str], streams: list[tuple[str, str]], samples: int
) -> audience.Heard:
    post = partial(audience.post, port, token)

    async def meter(number: int, at: datetime) -> None:
        start = clock.iso(at - timedelta(seconds=PLANT_SECONDS))
        row = {"resource": plants[number], "start": start, "seconds": PLANT_SECONDS, "mw": 90 + at.second / 4}
        await post("meter", [row], refusable=True)  # as one may be while every viewer arrives at once

    async with asyncio.TaskGroup() as tasks:
        posting = [
            tasks.create_task(
                audience.every(PLANT_SECONDS, PLANT_SECONDS * number / len(plants), partial(meter, number))
            )
            for number in range(len(plants))
        ]
        heard = await audience.listen(port, streams, samples, lambda at: post("reserves", [telemetry.sample(at)]))
        for task in posting:
            task.cancel()
    return heard
