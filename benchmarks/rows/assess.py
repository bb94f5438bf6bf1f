"""FTC for the whole fleet from the database: computed, saved, and against the plain per-minute rules."""

import time
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module

from benchmarks import fleet, floor, generate, report, saved
from benchmarks.site import Site
from ftc.charges import inputs
from ftc.rules.assessment import assess_all, episodes_of
from portal.core.facts import Dataset
from portal.records import queries
from portal.records.models import Resource

SIZES = ("tenth", "usual", "ten")


def run(site: Site) -> Iterator[report.Line]:
    least, done = site.once(floor.measured), site.call(site.once(fleet.seeded), compute)
    cents, plain_seconds, own_seconds = _plainly(fleet.offline(site, 0, site.size.days))
    report.check_equal("the first plant's cents", done.value[generate.resource(0).name], cents)
    size, ratio = (
        f"{site.size.plants} plants, {sum(map(len, done.value.values())):,} charges",
        done.seconds / least.seconds,
    )
    yield report.Line(
        "FTC, computed",
        size,
        report.time(done.seconds),
        f"read and sum: {report.time(least.seconds)}",
        f"{ratio:.0f}x",
        done.peak_mb,
        "within 10x",
        ratio <= 10,
        (site.size.plants, done.seconds),
    )
    if site.size.name == "ten":
        return
    yield report.Line(
        "FTC, the rules alone",
        f"1 plant, {len(cents):,} charges",
        report.time(own_seconds),
        f"per minute: {report.time(plain_seconds)}",
        f"{plain_seconds / own_seconds:.1f}x as fast",
    )
    stored = site.once(saved.by_one_worker)
    report.check_equal(
        "the saved cents", {name: [c for c, _ in its] for name, its in stored.charges.items()}, done.value
    )
    yield report.Line(
        "FTC, saved by one worker",
        size,
        report.time(stored.seconds),
        f"read and sum: {report.time(least.seconds)}",
        f"{stored.seconds / least.seconds:.0f}x",
        stored.peak_mb,
        growth=(site.size.plants, stored.seconds),
    )


def compute() -> dict[str, list[int]]:
    """Each resource's charges in cents."""
    tariff, found = queries.tariff(), {}
    for resource in Resource.objects.select_related("customer"):
        gathered = inputs.gather_each(resource, inputs.groups(resource), tariff, queries.metered_until(resource))
        found[resource.name] = [int(each.total * 100) for each, _ in assess_all(gathered)]
    return found


def _plainly(dataset: Dataset) -> tuple[list[int], float, float]:
    """The plain rules' cents and seconds, given just one episode's facts at a time, and the real rules' seconds."""
    plain = import_module("tests.support.reference").Plain
    began = time.perf_counter()
    assessed = list(assess_all(episodes_of(dataset)))
    cents, plain_seconds, own_seconds = [], 0.0, time.perf_counter() - began
    for assessment, near in assessed:
        frame = assessment.frame
        its = replace(
            dataset,
            orders=list(near.orders),
            tags={tag.tag_id: tag for tag in near.tags},
            meter=dict.fromkeys(dataset.meter, near.readings),
            prices=dict(near.prices),
        )
        began = time.perf_counter()
        rules = plain(its)
        intervals = rules.intervals(rules.minutes(frame.start * 60, frame.stop * 60))
        plain_seconds += time.perf_counter() - began
        cents.append(int(sum(charge for _, _, charge in intervals.values()) * 100))
    return cents, plain_seconds, own_seconds
