"""From storing one corrected reading until a running worker has saved the charge's new version."""

import time
from collections.abc import Iterator
from dataclasses import replace

from django.utils import timezone

from benchmarks import fleet, report, saved
from benchmarks.site import Site, peak_mb, wait_for
from ftc.charges.models import Version
from ftc.rules import archive
from ftc.rules.assessment import assess, episodes_of
from portal.core import facts
from portal.jobs import queue
from portal.records import operations

SIZES = ("tenth", "usual", "ten")
TRIES = 5


def run(site: Site) -> Iterator[report.Line]:
    days = site.size.history_days
    name, dataset = fleet.seed(site, 1, days), fleet.offline(site, 0, days)
    saved.ask_for_everything()
    queue.run_due()
    site.settle(name)
    ((key, readings),) = dataset.meter.items()
    every, seconds = list(episodes_of(dataset)), []
    with site.workers(name, 1) as workers:
        for episode, inputs in every[:: len(every) // TRIES + 1]:
            last = episode.frame(inputs.metered_until).stop * 60
            reading = readings.overlapping(last - 60, last)
            reading.value[:] += 50_000  # also in `readings`, of which it is a view
            _, digest = archive.pack_assessment(assess(episode, replace(inputs, readings=readings)))
            wanted = Version.objects.filter(charge__start_at=episode.start, number=2)
            began = time.perf_counter()
            operations.store(facts.Dataset(meter={key: reading}), fleet.SOURCE, timezone.now())
            wait_for(wanted.exists, workers, every=0.01)
            seconds.append(time.perf_counter() - began)
            report.check_equal("the new version", wanted.get().digest, digest)
        peak = peak_mb(workers[0])
    yield report.Line(
        "A corrected reading becoming a version",
        f"{days:,} days, {len(every):,} charges",
        f"{report.time(max(seconds))}, the slowest of {len(seconds)}",
        peak_mb=peak,
        target="under 2 s",
        met=max(seconds) < 2,
        growth=(days, max(seconds)),
    )
