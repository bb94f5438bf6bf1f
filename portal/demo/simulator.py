"""The demo's live feed. It knows the portal only through the API, as a real feed and real plants do."""

import json
import logging
import math
import threading
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from portal.core import clock, codec, units
from portal.core.facts import POINTS_RECEIVED, Dataset, Resource, ResourceKind
from portal.demo import fleet, reserves, sent
from portal.documents import tables

logger = logging.getLogger(__name__)

Json = dict[str, Any]
Api = Callable[[str, list[Json] | None], Any]  # gets a route or, given rows, posts them
STEP = 4  # seconds
IGNORES, ECHOES_WRONG = "BASALT-2", "ASPEN-1"
ACKS_AFTER = timedelta(seconds=12)
RAMP = 0.0012  # of capacity, each second


class Simulator:
    def __init__(self, api: Api) -> None:
        self.api = api
        self.welcome: reserves.Excursion = ()
        self.second = self.tagged_hour = 0
        self.output: dict[str, float] = {}

    def step(self, now: datetime) -> None:
        second, area = clock.floor_to(clock.second_of(now), STEP), self.api("area/", None)
        real = (
            not area["simulated"] and area["time"] and now - datetime.fromisoformat(area["time"]) < timedelta(hours=1)
        )
        if real or second <= self.second:
            return
        self.welcome = self.welcome or reserves.welcome(second)
        self._post_tags(second)
        if second - self.second > 60:
            self._backfill(second, area)
        plants = {each["resource"]: each for each in self.api("plants/", None)["results"] if each["simulated"]}
        self.api(
            "ingest/meter/", [self._reading(each, plants.get(name), second) for name, each in fleet.RESOURCES.items()]
        )
        self.api("ingest/reserves/", [self._sample(second)])
        if area["known_from"] != "reserves":  # it is a customer's own copy
            self.api("ingest/signals/", self._signals(plants, second))
        if acks := [row for plant in plants.values() if (row := _ack(plant, area, now))]:
            self.api("ingest/acks/", acks)
        if cuts := [row for plant in plants.values() for row in _curtailments(plant, now)]:
            self.api("ingest/orders/", cuts)
        self.second = second

    def _excursion(self, second: int) -> reserves.Excursion:
        first_hours = second // 3600 <= self.welcome[-1][0] // 3600
        return self.welcome if first_hours else reserves.hourly(second)

    def _sample(self, second: int) -> Json:
        sample = reserves.sample(second, self._excursion(second))
        names = "balancing", "inc_max", "dec_max", "total"
        return {"time": clock.iso(sample.at)} | {f"{n}_mw": units.mw_json(getattr(sample, f"{n}_kw")) for n in names}

    def _signals(self, plants: dict[str, Json], second: int) -> list[Json]:
        states = sent.states(clock.floor_to(second, 3600), self._excursion(second))
        state = dict(states)[clock.floor_to(second, sent.STEP)]
        scheduled = {name: int(Decimal(plant["schedule_mw"] or 0) * 1000) for name, plant in plants.items()}
        every = (sent.signal(fleet.RESOURCES[name], second, state, kw) for name, kw in scheduled.items())
        columns, rows = tables.written(Dataset(signals=list(filter(None, every))), "signals")
        return [dict(zip(columns, codec.plain(row), strict=True)) for row in rows]

    def _post_tags(self, second: int) -> None:
        hour = clock.floor_to(second // 60, clock.HOUR)
        if hour != self.tagged_hour:
            rows = [
                {
                    "tag_id": fleet.tag_id(resource, start),
                    "resource": name,
                    "start": clock.iso(clock.instant(start)),
                    "stop": clock.iso(clock.instant(start + clock.HOUR)),
                    "mw": units.mw_json(fleet.scheduled_kw(resource, start)),
                }
                for name, resource in fleet.RESOURCES.items()
                for start in range(hour, hour + 3 * clock.HOUR, clock.HOUR)
            ]
            self.api("ingest/tags/", rows)
            self.tagged_hour = hour

    def _backfill(self, second: int, area: Json) -> None:
        """Send the hour so far, so that the charts are not empty. If the feed ran in this hour, its gap is left."""
        last = clock.second_of(datetime.fromisoformat(area["time"])) if area["time"] and area["simulated"] else 0
        hour = clock.floor_to(second, 3600)
        if last < hour:
            seconds = range(hour, second - STEP, STEP * 15)
            spans = [(at, min(STEP * 15, second - STEP - at)) for at in seconds]
            rows = [
                _meter(each, at, length, self._natural(each, at))
                for each in fleet.RESOURCES.values()
                for at, length in spans
            ]
            if rows:
                self.api("ingest/meter/", rows)
                self.api("ingest/reserves/", [self._sample(at) for at in range(hour, second, STEP * 2)])

    def _natural(self, resource: Resource, second: int) -> float:
        """Return a plant's output with no order. Wind moves with the reserves, because its errors deploy them."""
        windy, capacity = resource.kind is ResourceKind.WIND, resource.capacity_kw or 0
        error = -reserves.percent(second, self._excursion(second)) / 400 if windy else 0
        gust = 0.012 * math.sin(second / 41 + fleet.seed_of(resource)) * (1 if windy else 0.3)
        return min(max(fleet.scheduled_kw(resource, second // 60) + capacity * (error + gust), 0), capacity)

    def _reading(self, resource: Resource, plant: Json | None, second: int) -> Json:
        wanted, capacity = self._natural(resource, second), resource.capacity_kw or 0
        for each in plant["order"]["instructions"] if plant and plant["order"] else ():
            if resource.name == IGNORES:
                wanted = min(max(wanted, float(each["mw"]) * 1000 + capacity * 0.06), capacity)
            elif each["stay"] == "at_or_below":
                wanted = min(wanted, float(each["mw"]) * 1000 - capacity * 0.01)
        before = self.output.get(resource.name, wanted)
        self.output[resource.name] = max(wanted, before - capacity * RAMP * STEP, 0)
        # Stretched back over a step that was missed, so that the meter has no gap.
        seconds = second - self.second if second - self.second <= 60 else STEP
        return _meter(resource, second - seconds, seconds, self.output[resource.name])


def _meter(resource: Resource, second: int, seconds: int, kw: float) -> Json:
    start = clock.iso(clock.at_second(second))
    return {"resource": resource.name, "start": start, "seconds": seconds, "mw": units.mw_json(int(kw) // 100 * 100)}


def _ack(plant: Json, area: Json, now: datetime) -> Json | None:
    given, name = plant["points_sent"], plant["resource"]
    answers = name != IGNORES and area["since"] and now - datetime.fromisoformat(area["since"]) >= ACKS_AFTER
    points = {"level1": area["state"] == -2, "level2": area["state"] == -3, "limit": area["state"] in (-2, -3)}
    # A plant that has not answered yet says nothing of that point, which is not the same as dropping it.
    points = {point: on for point, on in points.items() if answers or not on}
    points |= {f"{point}_status": given.get(point) for point in ("warning", "level1", "level2")}
    points |= {f"{way}_echo_mw": given.get(f"{way}_target_mw") for way in ("inc", "dec")}
    if name == ECHOES_WRONG and area["state"] == -2 and given["dec_target_mw"]:
        points["dec_echo_mw"] = str(Decimal(given["dec_target_mw"]) + 10)
    carried = POINTS_RECEIVED[plant["link"]]
    row = {
        point: value for point, value in points.items() if point.replace("_mw", "_kw") in carried and value is not None
    }
    return {"resource": name, "time": clock.iso(now.replace(microsecond=0)), **row} if row else None


def _curtailments(plant: Json, now: datetime) -> Iterator[Json]:
    """Yield the orders that the e-Tag system would send. It resends one until the level ends, which is harmless."""
    if plant["inc_frozen_at"]:
        frozen_at = datetime.fromisoformat(plant["inc_frozen_at"])
        at, stop = clock.iso(frozen_at), clock.iso(clock.hour_of(frozen_at) + timedelta(hours=1))
        for tag_id in plant["expected_cuts_mw"] if now - frozen_at < timedelta(minutes=1) else ():
            names = {
                "order_id": f"SIM-{frozen_at.astimezone(UTC):%m%d%H%M}",
                "resource": plant["resource"],
                "tag_id": tag_id,
            }
            kind = {"kind": "curtailment", "channel": "etag", "cause": "ocbr", "issuer": "BPAT"}
            yield (
                names
                | kind
                | {"issued_at": at, "approved_at": at, "start": at, "stop": stop, "mw": plant["inc_target_mw"]}
            )


def over_http(url: str, feed_token: str, reader_token: str) -> Api:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def api(route: str, rows: list[Json] | None) -> Any:
        headers = {
            "Authorization": f"Bearer {feed_token if rows else reader_token}",
            "Content-Type": "application/json",
        }
        query, body = ("?simulated=true", json.dumps(rows).encode()) if rows else ("", None)
        with opener.open(urllib.request.Request(f"{url}/api/v1/{route}{query}", body, headers), timeout=30) as response:
            return json.load(response)

    return api


@contextmanager
def running(api: Api) -> Iterator[threading.Event]:
    """Run the simulator in a thread, until the block ends or the event is set."""
    stopping, simulator = threading.Event(), Simulator(api)

    def run() -> None:
        failing, wait = False, 0.0
        while not stopping.wait(wait):
            try:
                simulator.step(datetime.now(UTC))
                failing = False
            except Exception as error:
                if not failing and not stopping.is_set():
                    logger.warning("The simulator could not post (%s). It will keep trying.", error)
                failing = True
            wait = STEP - datetime.now(UTC).timestamp() % STEP + 0.05

    threading.Thread(target=run, name="simulator", daemon=True).start()
    try:
        yield stopping
    finally:
        stopping.set()
