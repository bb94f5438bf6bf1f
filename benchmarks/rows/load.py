"""`load` of a big meter file, as a whole process."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks import meter_file
from benchmarks.report import Line
from benchmarks.site import Site

SIZES = ("tenth", "usual", "ten")
TARGET_ROWS = 5_000_000  # in a much smaller file, starting Django takes most of the time


def run(site: Site) -> Iterator[Line]:
    loaded = site.once(meter_file.of_the_fleet)
    line, fits = meter_file.line("`load` of a meter CSV", loaded), loaded.load.peak_mb < 1024
    if loaded.rows < TARGET_ROWS:
        yield replace(line, target="under 1 GB", met=fits)
    else:
        yield replace(
            line, target="3x as fast; under 1 GB", met=fits and loaded.copy.seconds >= 3 * loaded.load.seconds
        )
