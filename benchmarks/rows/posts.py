"""A fleet's readings and ACKs, through the real route and with a real worker, on a database that has a history."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime, timedelta
from subprocess import Popen

import numpy as np
from django.utils import timezone

from benchmarks import billed, fleet, generate, report, telemetry
from benchmarks.client import Feed
from benchmarks.serving import serving
from benchmarks.site import Site, cpu_seconds, others_cpu_seconds, peak_mb, wait_for
from benchmarks.telemetry import A_DAY, EVERY, SECONDS, ack, reading
from portal.core import clock, facts
from portal.core.series import Series
from portal.jobs.models import Job
from portal.records import operations, queries
from portal.records.models import Resource

SIZES = ("young", "usual", "ten")
GATEWAY = 50  # plants in one post
MOST_BYTES_A_YEAR = 80e6


def run(site: Site) -> Iterator[report.Line]:
    made, is_tiny = site.once(billed.build), site.size.name == "tiny"
    site.use(made.database)
    plants = list(Resource.objects.order_by("name").values_list("name", flat=True))
    if plant_days := len(plants) * site.size.telemetry_days:
        a_day = made.telemetry_bytes / plant_days
        measured = f"{a_day / 1e3:.0f} kB a plant-day, {a_day * 365 / 1e6:.0f} MB a plant-year"
        met = a_day * 365 <= MOST_BYTES_A_YEAR
        yield report.Line("Disk for 4-second readings and ACKs", str(site.size), measured, target="80 MB", met=met)
    bare = [sys.executable, "-m", "benchmarks.bare"]
    with (
        site.running(made.database, "worker", "--until-eof") as worker,
        serving(site, made.database, bare) as (web, port),
        closing(Feed(port, made.feed_token)) as feed,
    ):
        began = _fill_the_hour(plants)
        wait_for(lambda: not Job.objects.filter(due_at__lte=timezone.now()).exists(), [worker])
        ticks = (began + number * EVERY for number in range(1, 1000))
        _play(feed, plants, GATEWAY, [next(ticks)])  # it warms the server, and writes each page to the log once
        for at_once in (GATEWAY, 1):
            count = 1 if is_tiny else 2 if len(plants) > at_once * GATEWAY else 5
            yield _fleet(site, made.database, feed, plants, at_once, [next(ticks) for _ in range(count)])
        yield from _one_post(site, web, feed, plants[:GATEWAY], [next(ticks) for _ in range(1 if is_tiny else 4)])


def _fill_the_hour(plants: list[str]) -> datetime:
    """Store half an hour of readings, as a post costs more in a block that has some. Return when they end."""
    stop = int(time.time()) // SECONDS * SECONDS
    starts = np.arange(stop - 1800, stop, SECONDS, dtype=np.int64)
    series = Series(starts, starts + SECONDS, np.random.default_rng(1).integers(89_500, 90_500, len(starts)))
    operations.store(
        facts.Dataset(meter={(name, generate.BPA): series for name in plants}), fleet.SOURCE, timezone.now()
    )
    return datetime.fromtimestamp(stop, UTC)


def _wait_until(at: datetime, feed: Feed) -> None:
    time.sleep(max(at.timestamp() - time.time(), 0))
    feed.close()


def _play(feed: Feed, plants: list[str], at_once: int, ticks: Sequence[datetime]) -> None:
    """One post follows another, so a fleet that is too large for one process falls behind the clock."""
    for at in ticks:
        _wait_until(at, feed)
        feed.post("reserves", [telemetry.sample(at)])
        for some in queries.batches(plants, at_once):
            feed.post("meter", [reading(name, at) for name in some])
            feed.post("acks", [ack(name, at) for name in some])


def _fleet(site: Site, name: str, feed: Feed, plants: list[str], at_once: int, ticks: list[datetime]) -> report.Line:
    def log_bytes() -> int:
        return int(site.sql(name, "SELECT pg_current_wal_insert_lsn() - '0/0'")[0][0])

    _wait_until(ticks[0] - EVERY, feed)
    log, cpu = log_bytes(), others_cpu_seconds()
    _play(feed, plants, at_once, ticks)
    cpu, log = others_cpu_seconds() - cpu, log_bytes() - log
    stored = queries.readings(Resource.objects.get(name=plants[-1]), ticks[0] - EVERY, ticks[-1])
    sent = [round(float(str(reading(plants[-1], at)["mw"])) * 1000) for at in ticks]
    report.check_equal("the last plant's readings", stored.value.tolist(), sent)
    plant_days = len(plants) * len(ticks) / A_DAY
    return report.Line(
        "A live fleet, with " + ("a post for each plant" if at_once == 1 else f"{at_once} plants in a post"),
        str(site.size),
        f"a plant-day takes {cpu / plant_days:.0f} s of CPU and {log / plant_days / 1e6:.0f} MB of write-ahead log",
        comparison=f"{cpu / len(ticks) / SECONDS:.2f} cores for the fleet",
    )


def _one_post(
    site: Site, web: Popen[bytes], feed: Feed, plants: list[str], ticks: list[datetime]
) -> Iterator[report.Line]:
    """The kinds of post take turns, so that each meets the same machine."""
    used = defaultdict[str, float](float)
    for at in ticks:
        _wait_until(at, feed)
        early = at - clock.SECOND
        for kind, table, posts in (
            ("bare", "bare", [[reading(name, at)] for name in plants]),
            ("reading", "meter", [[reading(name, at)] for name in plants]),
            ("ack", "acks", [[ack(name, early)] for name in plants]),
            ("old", "acks", [[ack(name, _long_ago(site, at)), ack(name, at)] for name in plants]),
        ):
            before = cpu_seconds(web)
            for rows in posts:
                feed.post(table, rows)
            used[kind] += (cpu_seconds(web) - before) / len(plants) / len(ticks)
    for work, kind, against, baseline in (
        ("A posted reading", "reading", "bare", "a bare view"),
        ("A posted ACK", "ack", "bare", "a bare view"),
        ("A post of ACKs with an old timestamp", "old", "ack", "without it"),
    ):
        ratio = used[kind] / max(used[against], 1e-6)
        measured, least = (f"{used[each] * 1000:.1f} ms" for each in (kind, against))
        yield report.Line(
            *(work, str(site.size), f"{measured} of CPU", f"{baseline}: {least}", f"{ratio:.1f}x"),
            *(peak_mb(web), "within 2x", ratio <= 2),
        )


def _long_ago(site: Site, at: datetime) -> datetime:
    """An odd second near the start of the oldest telemetry, so that all the rest has come since."""
    first = clock.instant(generate.LAST_MINUTE - (site.size.days + site.size.telemetry_days) * clock.DAY)
    return first + timedelta(seconds=clock.second_of(at) % 3600 + 1)
