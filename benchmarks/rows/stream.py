"""From posting a reserves sample until each signed-in viewer's stream has it, while every plant posts readings."""

import asyncio
import json
import os
import resource
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.test import Client
from django.utils import timezone
from redis.asyncio import Redis

from benchmarks import audience, fleet, relay, report
from benchmarks.serving import serving
from benchmarks.site import Site, peak_mb
from portal.accounts import operations as accounts
from portal.accounts.models import Role
from portal.config import program
from portal.core import clock, facts
from portal.records import operations
from portal.records.models import Resource

SIZES = ("usual",)
VIEWERS, SAMPLES = 1000, 40
PLANT_SECONDS = 4
SCHEDULED_KW = 100_000
MOST_CONNECTIONS = 12  # the web process's threads, and the worker


def run(site: Site) -> Iterator[report.Line]:
    viewers, samples = (20, 2) if site.size.name == "tiny" else (VIEWERS, SAMPLES)
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    name = site.new_database(like=site.once(fleet.seeded))
    plants = list(Resource.objects.select_related("customer").order_by("name"))
    _dispatch(plants, timezone.now())
    token = accounts.add_user("feed", Role.FEED, None, timezone.now()).token
    streams = [_signed_in(number, plants[number % len(plants)]) for number in range(viewers)]
    site.settle(name)

    with serving(site, name, [sys.executable, "-m", "benchmarks.relay"]) as (_, port):
        bare = asyncio.run(_through_relay(port, streams, samples))
    report.check_equal("the relay's deliveries", len(bare.delays), viewers * samples)
    with site.running(name, "worker", "--until-eof"), serving(site, name, [*program.COMMAND, "web"]) as (web, port):
        heard = asyncio.run(_through_portal(port, token, [plant.name for plant in plants], streams, samples))
        peak = peak_mb(web)
        # The pools keep what they opened, so this is the most that was held. This process's own are left out.
        site.use(name)
        ((connections,),) = site.sql("postgres", f"SELECT count(*) FROM pg_stat_activity WHERE datname = '{name}'")
    ratio = heard.percentile(99) / bare.percentile(99)
    yield report.Line(
        "A posted sample reaching every viewer",
        f"{viewers:,} viewers, {len(plants)} plants",
        f"{_delays(heard)}; {heard.lost} of {viewers * samples:,} lost; {connections} database connections",
        f"a bare relay: {_delays(bare)}",
        f"{ratio:.1f}x",
        peak,
        "p99 within 5x, none lost, under 300 MB, no connection for a viewer",
        ratio <= 5 and not heard.lost and peak < 300 and connections <= MOST_CONNECTIONS,
    )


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


def _signed_in(number: int, plant: Resource) -> tuple[str, str]:
    """Of every hundred, sixty watch a plant, twenty the area and twenty a fleet. Five are staff."""
    role, customer = (Role.OPERATOR, plant.customer) if number % 20 else (Role.STAFF, None)
    client = Client()
    client.force_login(accounts.add_account(f"viewer{number}", role, customer, timezone.now(), "", by=fleet.SOURCE))
    path = ("/live/plants/", "/live/area/", *[f"/live/plants/{plant.name}/"] * 3)[(number + number // 50) % 5]
    return path, f"{settings.SESSION_COOKIE_NAME}={client.session.session_key}"


async def _through_relay(port: int, streams: list[tuple[str, str]], samples: int) -> audience.Heard:
    async with Redis.from_url(os.environ["REDIS_URL"]) as redis:

        async def publish(at: datetime) -> None:
            await redis.publish(relay.CHANNEL, json.dumps(_sample(at) | {"sampled_at": clock.second_of(at) * 1000}))

        return await audience.listen(port, streams, samples, publish)


async def _through_portal(
    port: int, token: str, plants: list[str], streams: list[tuple[str, str]], samples: int
) -> audience.Heard:
    post = partial(audience.post, port, token)

    async def meter(number: int, at: datetime) -> None:
        start = clock.iso(at - timedelta(seconds=PLANT_SECONDS))
        await post(
            "meter", [{"resource": plants[number], "start": start, "seconds": PLANT_SECONDS, "mw": 90 + at.second / 4}]
        )

    async with asyncio.TaskGroup() as tasks:
        posting = [
            tasks.create_task(
                audience.every(PLANT_SECONDS, PLANT_SECONDS * number / len(plants), partial(meter, number))
            )
            for number in range(len(plants))
        ]
        heard = await audience.listen(port, streams, samples, lambda at: post("reserves", [_sample(at)]))
        for task in posting:
            task.cancel()
    return heard


def _sample(at: datetime) -> dict[str, object]:
    return {"time": clock.iso(at), "balancing_mw": 200 + at.second, "inc_max_mw": 1000, "dec_max_mw": 1000}
