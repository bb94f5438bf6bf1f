"""The saved FTC run on two workers, beside the same run on one."""

import os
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
        _with_cores(two),
        f"one: {_with_cores(one)}",
        f"{ratio:.2f}x as fast",
        two.peak_mb,
        "1.6x as fast",
        ratio >= 1.6,
    )


def _with_cores(run: saved.Saved) -> str:
    working, idle = run.cpu_seconds / run.seconds, run.idle_seconds / run.seconds
    rest = max((os.cpu_count() or 1) - working - idle, 0)
    return f"{report.time(run.seconds)} (cores: {working:.2f} workers, {rest:.2f} Postgres and others, {idle:.2f} idle)"
