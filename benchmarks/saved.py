"""The fleet's FTC charges, worked out and saved by real workers."""

import time
from dataclasses import dataclass

from django.utils import timezone

from benchmarks import fleet
from benchmarks.site import Site, cpu_seconds, idle_seconds, peak_mb, wait_for
from ftc.charges import jobs
from ftc.charges.models import Charge
from portal.billing.jobs import ALL_TIME
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records.models import Resource


@dataclass(frozen=True, slots=True)
class Saved:
    database: str
    seconds: float
    cpu_seconds: float  # the workers' own, without Postgres's
    idle_seconds: float  # the machine's
    peak_mb: int
    charges: dict[str, list[tuple[int, str]]]  # by resource and in time order: the cents, and the result's digest


def by_one_worker(site: Site) -> Saved:
    """Take it through `site.once`. Its database holds the fleet with every FTC charge."""
    return by_workers(site, 1)


def by_workers(site: Site, count: int) -> Saved:
    name = site.new_database(like=site.once(fleet.seeded))
    site.settle(name)
    with site.workers(name, count) as workers:
        began, used, idle = time.perf_counter(), sum(map(cpu_seconds, workers)), idle_seconds()
        ask_for_everything()
        wait_for(lambda: not Job.objects.filter(kind=jobs.ASSESS, error="").exists(), workers, every=0.1)
        seconds, busy = time.perf_counter() - began, sum(map(cpu_seconds, workers)) - used
        idle, peak = idle_seconds() - idle, max(map(peak_mb, workers))
    charges: dict[str, list[tuple[int, str]]] = {}
    rows = Charge.objects.order_by("start_at").values_list("resource__name", "current__cents", "current__digest")
    for resource, cents, digest in rows:
        charges.setdefault(resource, []).append((cents, digest))
    return Saved(name, seconds, busy, idle, peak, charges)


def ask_for_everything() -> None:
    payload = {"spans": [list(ALL_TIME)], "tables": ["meter"]}
    queue.add(jobs.ASSESS, {str(pk): payload for pk in Resource.objects.values_list("pk", flat=True)}, timezone.now())
