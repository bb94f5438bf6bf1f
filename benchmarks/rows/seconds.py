"""A day of 2-second readings for 20 loads: loading it, and then doing every job that it calls for."""

from collections.abc import Iterator

from django.utils import timezone

from benchmarks import generate, meter_file, report
from benchmarks.site import Site
from ftc.charges.models import Charge
from ftc.rules import archive
from ftc.rules.assessment import assess_dataset
from portal.core import facts
from portal.jobs import queue
from portal.jobs.models import Job

SIZES = ("usual",)


def run(site: Site) -> Iterator[report.Line]:
    count, hours = (1, 1) if site.size.name == "tiny" else (20, 24)
    loads = [generate.load(site.seed, number, hours) for number in range(count)]
    stored = facts.Dataset(
        {name: fact for each in loads for name, fact in each.resources.items()},
        orders=[order for each in loads for order in each.orders],
    )
    loaded = meter_file.load(site, stored, ((key[0], series) for each in loads for key, series in each.meter.items()))
    yield meter_file.line("`load` of 2-second readings", loaded)

    done = site.call(loaded.database, do_jobs)
    expected = sorted(archive.pack_assessment(found)[1] for each in loads for found in assess_dataset(each))
    report.check_equal("the loads' charges", sorted(Charge.objects.values_list("current__digest", flat=True)), expected)
    size = f"{count} loads, {len(expected)} charges"
    yield report.Line("FTC and deviation for those, saved", size, report.time(done.seconds), peak_mb=done.peak_mb)


def do_jobs() -> None:
    Job.objects.update(due_at=timezone.now())
    queue.run_due()
