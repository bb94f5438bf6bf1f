"""The disk that loaded readings take, with their indexes."""

from collections.abc import Iterator

from benchmarks import meter_file
from benchmarks.report import Line
from benchmarks.site import Site

SIZES = ("usual",)


def run(site: Site) -> Iterator[Line]:
    loaded = site.once(meter_file.of_the_fleet)
    yield Line(
        "Disk for readings",
        f"{loaded.rows:,} rows",
        f"{loaded.block_bytes / loaded.rows:.1f} bytes each",
        f"rows: {loaded.row_bytes / loaded.rows:.1f} bytes each",
        f"1/{loaded.row_bytes / loaded.block_bytes:.0f}",
        target="at most 1/10",
        met=loaded.block_bytes * 10 <= loaded.row_bytes,
    )
