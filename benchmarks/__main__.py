"""The command: starts the services, runs the chosen rows at the chosen sizes, and prints Markdown."""

import argparse
import compileall
import os
import platform
import re
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import django

from benchmarks import report, rows
from benchmarks.sizes import SIZES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--sizes", nargs="+", choices=list(SIZES), default=["tenth", "young", "usual", "ten"])
    parser.add_argument("--rows", nargs="+", choices=rows.NAMES, default=rows.NAMES)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    # As an install does. Under PYTHONDONTWRITEBYTECODE, each process would compile us anew, and not its baseline.
    for package in ("ftc", "portal", "windstate"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=2)

    services = import_module("tests.support.services")
    with services.postgres() as postgres, services.redis() as redis, tempfile.TemporaryDirectory() as folder:
        os.environ.pop("TOUCHLINE_ENV", None)
        os.environ.pop("EMAIL_URL", None)
        os.environ.update(
            DJANGO_SETTINGS_MODULE="portal.settings", DATABASE_URL=postgres, REDIS_URL=redis, TOUCHLINE_HOME=folder
        )
        django.setup()
        print(f"{_machine()} Seed {arguments.seed}.\n\n{report.head(report.HEADER)}", flush=True)
        began, lines = time.monotonic(), []
        for line in _lines(arguments, postgres.rpartition("/")[0], Path(folder)):
            print(report.row(line.cells()), flush=True)
            lines.append(line)
        print(
            *report.growth(lines),
            *report.slowing(lines),
            f"\nThe run took {report.time(time.monotonic() - began)}.",
            sep="\n",
        )


def _lines(arguments: argparse.Namespace, server: str, folder: Path) -> Iterator[report.Line]:
    from benchmarks.site import Site

    for size in arguments.sizes:
        site = Site(SIZES[size], arguments.seed, server, folder)
        for name in arguments.rows:
            module = import_module(f"benchmarks.rows.{name}")
            if size == "tiny" or size in module.SIZES:
                began = time.monotonic()
                yield from module.run(site)
                print(f"{name} at size {size} took {report.time(time.monotonic() - began)}.", file=sys.stderr)
        site.close()


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{os.cpu_count()} cores ({model[1] if model else platform.machine()}), {memory:.0f} GB, "
        f"Python {platform.python_version()}, load average {os.getloadavg()[0]:.1f} at the start."
    )


if __name__ == "__main__":
    try:
        main()
    except report.MismatchError as error:
        sys.exit(f"The results differ. {error}")
    except KeyboardInterrupt:
        sys.exit(130)
