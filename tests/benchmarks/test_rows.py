"""Every benchmark still runs, and its results agree with its check's. No time is judged here."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import report, rows


@pytest.mark.slow
@pytest.mark.once
def test_every_row_runs_at_the_tiny_size():
    command = [sys.executable, "-m", "benchmarks", "--sizes", "tiny"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, done.stdout

    *parts, _ = re.split(r"^(\w+) at size tiny took .*$", done.stdout.partition("|---|\n")[2], flags=re.MULTILINE)
    assert tuple(parts[1::2]) == rows.NAMES
    for name, printed in zip(rows.NAMES, parts[::2], strict=True):
        lines = [line for line in printed.splitlines() if line.startswith("| ")]
        assert {line.count("|") for line in lines} == {len(report.HEADER) + 1}, name


def test_slowing_is_judged_from_each_size_to_the_next():
    lines = [report.Line("A page", size, "", steady=cost) for size, cost in (("small", 4), ("usual", 8), ("large", 17))]
    assert list(report.slowing(lines))[1:] == [
        "| A page | small | usual | 2.0x | met |",
        "| A page | usual | large | 2.1x | **missed** |",
    ]


def test_no_row_is_left_out_of_the_list():
    assert {path.stem for path in Path(rows.__file__).parent.glob("[!_]*.py")} == set(rows.NAMES)


@pytest.mark.parametrize(("found", "expected"), [([1, 2], [1, 3]), ([], [])])
def test_a_result_that_differs_or_is_empty_stops_the_run(found, expected):
    with pytest.raises(report.MismatchError):
        report.check_equal("the cents", found, expected)


@pytest.mark.parametrize(
    ("seconds", "peak_mb", "verdicts"),
    [(100, 110, "met | met"), (130, 110, "**missed** | met"), (100, 160, "met | **missed**")],
)
def test_growth_is_judged_between_the_two_largest_sizes(seconds, peak_mb, verdicts):
    runs = (5, 9, 20), (500, seconds, peak_mb), (50, 10, 100)
    lines = [report.Line("FTC", "", "", peak_mb=peak, growth=(plants, took)) for plants, took, peak in runs]
    assert list(report.growth(lines))[-1].endswith(f"| {verdicts} |")
