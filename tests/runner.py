"""Run pytest for ./test, on the embedded default or, with --services, on a private Postgres and Redis.

Tests marked `slow` are left out unless --all or a path is given. With --soak, tests/faults/soak.py runs instead.
"""

import argparse
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

from tests.support import services

CORES = min(os.cpu_count() or 1, 4)
TAKE_A_VALUE = {"-k", "-m", "-p", "--deselect", "--ignore"}


def names_a_path(arguments):
    return any(
        before not in TAKE_A_VALUE and Path(each.partition("::")[0]).exists()
        for before, each in pairwise(["", *arguments])
    )


def plan(arguments):
    """Return pytest's arguments, and how many pairs of Postgres and Redis to start."""
    parser = argparse.ArgumentParser(prog="./test", add_help=False, allow_abbrev=False)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--services", action="store_true")
    parser.add_argument("-n", "--numprocesses", type=lambda text: CORES if text == "auto" else int(text))
    options, rest = parser.parse_known_args(arguments)
    named = names_a_path(rest)
    quick = not (options.all or named)
    workers = options.numprocesses
    if workers is None:
        workers = 0 if named else CORES
    ours = ["-m", "not slow"] if quick else []
    if workers:
        # The slow tests of one file share servers, so they go to one worker. A new worker would have no services.
        ours += [f"--numprocesses={workers}", "--dist=load" if quick else "--dist=loadfile", "--max-worker-restart=0"]
    return [*ours, *rest], max(workers, 1) if options.services else 0


def main(arguments):
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if "--soak" in arguments:
        from tests.faults import soak

        return soak.main([each for each in arguments if each != "--soak"])
    dropped = ("TOUCHLINE_TEST_", "DJANGO_SETTINGS_MODULE", "PYTEST_XDIST_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    arguments, pairs = plan(arguments)
    with ExitStack() as stack:
        for name, server in (("DATABASE_URL", services.postgres), ("REDIS_URL", services.redis)):
            environment[f"TOUCHLINE_TEST_{name}"] = " ".join(stack.enter_context(server()) for _ in range(pairs))
        return subprocess.call([sys.executable, "-m", "pytest", *arguments], env=environment)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
