"""The longest that a sample of reserves takes to reach a viewer, while a fleet posts and something large goes on."""

import asyncio
import os
import socket
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from benchmarks import audience, report, telemetry
from benchmarks.disturbers import Disturbers, write_files
from benchmarks.serving import serving
from benchmarks.site import SQLITE, Site
from benchmarks.sizes import SIZES as EVERY_SIZE
from portal.config import program

SIZES = ("usual",)
MOST_ON_POSTGRES, MOST_ON_SQLITE = 3, 2  # times the idle wait, and seconds


class Phase(NamedTuple):
    name: str
    seconds: float
    waits: list[float]  # in order of length
    refused: int  # of the plants' posts, which were told to come back
    posts: int


def run(site: Site) -> Iterator[report.Line]:
    write_files(site)
    databases = [("Postgres", site.new_database()), ("SQLite", SQLITE)]
    for label, name in databases[:1] if site.size.name == "tiny" else databases:
        found = site.call(name, measure, site.size.name, site.seed, site.server, str(site.folder), name).value
        idle, *phases = (Phase(*each) for each in found)
        most = MOST_ON_SQLITE if name == SQLITE else MOST_ON_POSTGRES * idle.waits[-1]
        for phase in phases:
            yield report.Line(
                f"A sample's wait during {phase.name}",
                f"{label}, {site.size.plants} plants, for {report.time(phase.seconds)}",
                f"{_waits(phase)}; {phase.refused:,} of the plants' {phase.posts:,} posts were told to come back",
                f"idle: {_waits(idle)}",
                f"{phase.waits[-1] / idle.waits[-1]:.1f}x",
                target="within 2 s" if name == SQLITE else "within 3x",
                met=phase.waits[-1] <= most,
            )


def _waits(phase: Phase) -> str:
    return f"longest {report.time(phase.waits[-1])}, median {report.time(phase.waits[len(phase.waits) // 2])}"


def measure(size: str, seed: int, server: str, folder: str, name: str) -> list[Phase]:
    """In a process of its own, whose models use that database."""
    site = Site(EVERY_SIZE[size], seed, server, Path(folder))
    disturbers = Disturbers(site, name)
    with socket.create_server((audience.HOST, 0)) as silent:  # the system accepts connections, and nothing answers
        os.environ["EMAIL_URL"] = f"smtp://{audience.HOST}:{silent.getsockname()[1]}"
        with serving(site, name, [*program.COMMAND, "serve"]) as (process, port):
            disturbers.connect(process, port)
            return asyncio.run(_watch(port, disturbers))


async def _watch(port: int, disturbers: Disturbers) -> list[Phase]:
    post = partial(audience.post, port, disturbers.feed.token, refusable=True)
    sent: dict[int, float] = {}  # by each sample's second, when it was sent
    stored: list[bool] = []

    async def sample(at: datetime) -> None:
        sent[int(at.timestamp())] = time.perf_counter()
        await post("reserves", [telemetry.sample(at)])

    async def plant(name: str, at: datetime) -> None:
        rows = ("meter", [telemetry.reading(name, at)]), ("acks", [telemetry.ack(name, at)])
        stored.extend(await asyncio.gather(*(post(*each) for each in rows)))

    def wait(second: int) -> float:
        """Until the viewer had that sample or, if it was refused or overtaken, a later one."""
        return min(at for later, at in viewer.seen.items() if later >= second) - sent[second]

    async def seen_since(second: int) -> None:
        async with asyncio.timeout(600):
            while max(viewer.seen, default=0) <= second:
                await asyncio.sleep(0.1)

    open_stream = partial(audience.Viewer, "/live/area/", disturbers.browser.cookie)
    transport, viewer = await asyncio.get_running_loop().create_connection(open_stream, audience.HOST, port)
    phases, plants = [], disturbers.plants
    async with asyncio.TaskGroup() as tasks:
        posting = [tasks.create_task(audience.every(1, 0.5, sample))] + [
            tasks.create_task(audience.every(telemetry.SECONDS, telemetry.SECONDS * n / len(plants), partial(plant, p)))
            for n, p in enumerate(plants)
        ]
        await seen_since(int(time.time()) + telemetry.SECONDS)
        for name, disturb in disturbers.in_turn():
            began, first = datetime.now(UTC).timestamp(), len(stored)
            await asyncio.to_thread(_closing_after, disturb)
            ended, its = datetime.now(UTC).timestamp(), stored[first:]
            await seen_since(int(ended))
            waits = sorted(wait(second) for second in sent if int(began) <= second <= ended)
            phases.append(Phase(name, ended - began, waits, its.count(False), len(its)))
        for task in posting:
            task.cancel()
    transport.close()
    return phases


def _closing_after(disturb: Callable[[], None]) -> None:
    try:
        disturb()
    finally:
        connection.close()
