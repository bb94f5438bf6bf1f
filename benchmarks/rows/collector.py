"""One collector with a connection to each plant, whose output and two targets all change every two seconds."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

from asyncua import ua
from asyncua.server.server import Server
from django.utils import timezone
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from benchmarks import report
from benchmarks.serving import serving
from benchmarks.site import Site, cpu_seconds, peak_mb, wait_for
from portal.accounts import operations as accounts
from portal.accounts.models import Role
from portal.config import program
from portal.core import facts
from portal.records import operations, queries
from portal.records.models import Resource

SIZES = ("usual",)
PLANTS, SECONDS, MEASURED_SECONDS = 50, 2, 10
COLUMNS = {"mw": "meter", "state": "signals", "dec_target_mw": "signals", "inc_target_mw": "signals"}
# A running server: its address, how it names a point, and what sets its points' values.
Running = tuple[str, str, Callable[[dict[str, int]], None]]


def run(site: Site) -> Iterator[report.Line]:
    is_tiny = site.size.name == "tiny"
    plants = [f"PLANT{number:02}" for number in range(2 if is_tiny else PLANTS)]
    servers: dict[str, Callable[[Path, list[str]], AbstractContextManager[Running]]] = {
        "mqtt": _broker,
        "opcua": _scada,
    }
    for kind in ["mqtt"] if is_tiny else servers:
        (folder := site.folder / f"{kind}-{site.size.name}").mkdir()
        with servers[kind](folder, list(_values(plants, 0))) as server:
            share, peak = _measure(site, folder, kind, plants, server, SECONDS if is_tiny else MEASURED_SECONDS)
        yield report.Line(
            f"The collector, by {'MQTT' if kind == 'mqtt' else 'OPC UA'}",
            f"{len(plants)} plants at {SECONDS} seconds, {len(COLUMNS)} points and a connection each",
            f"{share:.0%} of a core",
            peak_mb=peak,
            target="a fifth of a core, 150 MB",
            met=share <= 0.2 and peak <= 150,
        )


def _values(plants: list[str], step: int) -> dict[str, int]:
    return {f"{plant}/{column}": 0 if column == "state" else 50 + step for plant in plants for column in COLUMNS}


def _measure(
    site: Site, folder: Path, kind: str, plants: list[str], server: Running, seconds: int
) -> tuple[float, int]:
    """Return the collector's share of a core and its peak memory, once the portal has stored all of that time."""

    def stored(within: int = 86400) -> int:
        """Return the fewest readings that any plant has in so many seconds from `began`."""
        return min(len(queries.readings(row, began, began + timedelta(seconds=within), "bpa")) for row in rows)

    def change_until(condition: Callable[[], object]) -> None:
        def change() -> object:
            set_values(_values(plants, int(time.time()) // SECONDS % 40))
            return condition()

        wait_for(change, [collector], SECONDS)

    (url, naming, set_values), name, support = server, site.new_database(), import_module("tests.support.collecting")
    listed = {plant: facts.Resource(plant, "Wind Co", facts.ResourceKind.WIND) for plant in plants}
    operations.store(facts.Dataset(listed), "the benchmark", began := timezone.now())
    token, rows = accounts.add_user("feed", Role.FEED, None, began).token, list(Resource.objects.all())
    sources = [
        {"name": plant, "kind": kind, "url": url}
        | {"points": [support.point(f"{naming}{plant}/{each}", each, COLUMNS[each], plant) for each in COLUMNS]}
        for plant in plants
    ]
    with serving(site, name, [*program.COMMAND, "web"]) as (_, port):
        command = [*program.COMMAND, "collect", support.write(folder, *sources, url=f"http://127.0.0.1:{port}")]
        with subprocess.Popen(command, env=os.environ | {"TOUCHLINE_TOKEN": token}, stdout=sys.stderr) as collector:
            try:
                change_until(stored)
                began, before = timezone.now(), cpu_seconds(collector)
                change_until(lambda: (timezone.now() - began).total_seconds() >= seconds)
                share = (cpu_seconds(collector) - before) / (timezone.now() - began).total_seconds()
                change_until(lambda: stored() > seconds // SECONDS + 1)
                report.check_equal("no plant has a gap", stored(seconds) >= seconds // SECONDS, True)
                return share, peak_mb(collector)
            finally:
                collector.kill()


@contextmanager
def _broker(folder: Path, points: list[str]) -> Iterator[Running]:
    def publish(values: dict[str, int]) -> None:
        for topic, value in values.items():
            client.publish(topic, value, retain=True)

    with import_module("tests.support.sources").mosquitto(folder) as broker:
        client = Client(CallbackAPIVersion.VERSION2)
        client.connect("127.0.0.1", urlsplit(broker.url).port or 0, keepalive=600)
        client.loop_start()
        yield broker.url, "", publish
        client.disconnect()
        client.loop_stop()


@contextmanager
def _scada(folder: Path, points: list[str]) -> Iterator[Running]:
    async def start() -> None:
        await server.init()
        server.set_endpoint(url)
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        await server.register_namespace("urn:plants")
        for point in points:
            await server.nodes.objects.add_variable(f"ns=2;s={point}", "2:Value", 0)
        await server.start()

    async def write(values: dict[str, int]) -> None:
        for point, value in values.items():
            await server.get_node(f"ns=2;s={point}").write_value(value)

    server, url = Server(), f"opc.tcp://127.0.0.1:{import_module('tests.support.services').free_port()}"
    with import_module("tests.support.sources").event_loop() as call:
        call(start())
        yield url, "ns=2;s=", lambda values: call(write(values))
        call(server.stop())
