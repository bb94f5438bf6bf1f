"""Persistent deviation for the whole fleet from the database."""

from collections.abc import Iterable, Iterator

from benchmarks import fleet, floor, generate, report
from benchmarks.site import Site
from ftc.settlement.deviation import sources
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.results import Result
from portal.billing.jobs import ALL_TIME
from portal.core.tariff import Tariff
from portal.records import queries
from portal.records.models import Resource

SIZES = ("tenth", "usual")


def run(site: Site) -> Iterator[report.Line]:
    least, done = site.once(floor.measured), site.call(site.once(fleet.seeded), compute)
    expected = _days(deviation.results(fleet.offline(site, 0, site.size.days), Tariff()))
    report.check_equal("the first plant's days", done.value[generate.resource(0).name], expected)
    flagged = sum(hours for its in done.value.values() for _, hours, _ in its)
    ratio = done.seconds / least.seconds
    yield report.Line(
        "Persistent deviation",
        f"{site.size.plants} plants, {flagged:,} hours flagged",
        report.time(done.seconds),
        f"read and sum: {report.time(least.seconds)}",
        f"{ratio:.0f}x",
        done.peak_mb,
        "within 10x",
        ratio <= 10,
        (site.size.plants, done.seconds),
    )


def compute() -> dict[str, list[list[int]]]:
    tariff = queries.tariff()
    return {
        resource.name: _days(
            found.result
            for frame in sources.metered_days(resource, *ALL_TIME)
            for found in sources.deviations(resource, frame, tariff)
        )
        for resource in Resource.objects.select_related("customer")
    }


def _days(results: Iterable[Result]) -> list[list[int]]:
    return [[int(each.start.timestamp()), len(each.rows), each.cents] for each in results]
