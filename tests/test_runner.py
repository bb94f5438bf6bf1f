"""What each form of ./test hands to pytest."""

import pytest

from tests.runner import CORES, plan

QUICK = ["-m", "not slow"]


def parallel(workers, how):
    return [f"--numprocesses={workers}", f"--dist={how}", "--max-worker-restart=0"]


@pytest.mark.parametrize(
    ("given", "handed", "pairs"),
    [
        ("", [*QUICK, *parallel(CORES, "load")], 0),
        ("-k ftc -n 0", [*QUICK, "-k", "ftc"], 0),
        ("--all -x", [*parallel(CORES, "loadfile"), "-x"], 0),
        ("--services", [*QUICK, *parallel(CORES, "load")], CORES),
        ("--services --all -n 0", [], 1),
        ("-q tests/system/test_run.py::test_one", ["-q", "tests/system/test_run.py::test_one"], 0),
        ("tests/system -n3 --services", [*parallel(3, "loadfile"), "tests/system"], 3),
    ],
)
def test_only_a_run_with_no_path_leaves_out_the_slow_tests(given, handed, pairs):
    assert plan(given.split()) == (handed, pairs)
