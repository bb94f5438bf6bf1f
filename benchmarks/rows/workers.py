"""The saved FTC run on two workers, beside the same run on one."""

from collections.abc import Iterator

from benchmarks import report, saved
from benchmarks.site import Site

SIZES = ("usual",)


def run(site: Site) -> Iterator[report.Line]:
    one, two = site.once(saved.by_one_worker), saved.by_workers(site, 2)
    report.check_equal("the two runs' charges", two.charges, one.charges)
    ratio = one.seconds / two.seconds
    yield report.Line(
        "FTC, saved by two workers",
        f"{site.size.plants} plants",
        f"{report.time(two.seconds)}, with {two.cpu_seconds / two.seconds:.2f} cores in the workers",
        f"one: {report.time(one.seconds)}, with {one.cpu_seconds / one.seconds:.2f}",
        f"{ratio:.2f}x as fast",
        two.peak_mb,
        "1.6x as fast",
        ratio >= 1.6,
    )
