import subprocess
import sys

import pytest

from benchmarks import report
from tests.support.cases import ROOT


@pytest.mark.slow
def test_the_benchmarks_run_and_agree_with_their_baselines_at_a_tiny_size():
    command = [sys.executable, "-m", "benchmarks", "--sizes", "tiny", "--rows", "disk", "assess"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert "| Disk for readings | 30,000 rows |" in done.stdout
    assert "| FTC, saved by one worker | 2 plants, 6 charges |" in done.stdout


@pytest.mark.parametrize(("found", "expected"), [([1], [2]), ([], [])])
def test_results_that_differ_or_are_empty_stop_the_run(found, expected):
    with pytest.raises(report.MismatchError):
        report.check_equal("the cents", found, expected)


def test_growth_is_judged_between_the_two_largest_sizes():
    runs = [(1, 9.0, 100), (10, 1.0, 100), (100, 20.0, 110)]
    lines = [report.Line("Work", "", "", peak_mb=peak, growth=(amount, seconds)) for amount, seconds, peak in runs]
    assert list(report.growth(lines))[-1] == "| Work | 10.0x | 20.0x | 1.1x | **missed** | met |"
