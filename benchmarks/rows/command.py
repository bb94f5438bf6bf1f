"""`ftc` on a small case, as a whole process."""

import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from benchmarks import report
from benchmarks.site import ROOT, Site

SIZES = ("usual",)
CASE = ROOT / "tests" / "cases" / "ftc" / "published-touch-line-2"


def run(site: Site) -> Iterator[report.Line]:
    ours = [sys.executable, str(ROOT / "run"), "ftc", str(CASE), "--json"]
    tries = 1 if site.size.name == "tiny" else 9
    pairs = [(site.process(ours), site.process([sys.executable, "-c", "import numpy"])) for _ in range(tries)]
    found, expected = (json.loads(text)["total"] for text in (pairs[0][0].value, (CASE / "expected.json").read_text()))
    report.check_equal("the total", Decimal(found), Decimal(expected))
    seconds, baseline = (median(pair[side].seconds for pair in pairs) for side in (0, 1))
    yield report.Line(
        "`./run ftc`, as a whole process",
        "one small case",
        report.time(seconds),
        f"`import numpy`: {report.time(baseline)}",
        f"{seconds / baseline:.1f}x",
        pairs[0][0].peak_mb,
        "within 4x",
        seconds <= 4 * baseline,
    )
