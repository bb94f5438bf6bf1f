"""Loading a meter file, beside `psql \\copy` of the same file into a keyed table of rows."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from django.utils import timezone

from benchmarks import fleet, generate, report
from benchmarks.site import Run, Site
from portal.core import clock, facts
from portal.core.series import Series
from portal.records import operations, queries
from portal.records.models import ReadingBlock, Resource

ROW_TABLE = "CREATE TABLE reading (resource text, start timestamptz, mw numeric(9, 3), PRIMARY KEY (resource, start))"
# The count, and sums that a wrong value, a wrong time or a value at another's time would each move.
_SUMS = """SELECT resource, count(*), sum(kw), sum(second), sum(kw * (second % 997)) FROM (
    SELECT resource, (mw * 1000)::bigint AS kw, date_part('epoch', start)::bigint AS second FROM reading OFFSET 0
) AS whole GROUP BY 1"""


@dataclass(frozen=True, slots=True)
class Loaded:
    database: str
    rows: int
    load: Run
    copy: Run
    block_bytes: int
    row_bytes: int


def of_the_fleet(site: Site) -> Loaded:
    """Ordered by plant, in Pacific time with offsets."""
    rows, year = site.size.file_rows, site.size.days * clock.DAY
    numbers = range(-(-rows // year))
    plants = (generate.plant(site.seed, number, site.size.days) for number in numbers)
    series = ((each.resource.name, each.readings.take(slice(rows - n * year))) for n, each in enumerate(plants))
    resources = {each.name: each for each in map(generate.resource, numbers)}
    return load(site, facts.Dataset(resources), series)


def load(site: Site, stored: facts.Dataset, readings: Iterable[tuple[str, Series]]) -> Loaded:
    path = site.folder / "meter.csv"
    write(path, readings)
    name = site.new_database()
    operations.store(stored, fleet.SOURCE, timezone.now())
    site.sql(name, ROW_TABLE)
    site.settle(name)
    loaded = site.command(name, "load", path, "--json")
    site.sql(name, "CHECKPOINT")
    copied = site.process(["psql", "-X", f"{site.server}/{name}", "-c", f"\\copy reading FROM '{path}' CSV HEADER"])
    path.unlink()

    expected = {row[0]: tuple(map(int, row[1:])) for row in site.sql(name, _SUMS)}
    report.check_equal("the readings", {row.name: _sums(row) for row in Resource.objects.all()}, expected)
    rows = sum(sums[0] for sums in expected.values())
    report.check_equal("the tally", json.loads(loaded.value)["tables"]["meter"]["added"], rows)
    sizes = ", ".join(f"pg_total_relation_size('{table}')" for table in (ReadingBlock._meta.db_table, "reading"))
    block_bytes, row_bytes = site.sql(name, f"SELECT {sizes}")[0]
    site.sql(name, "DROP TABLE reading")
    return Loaded(name, rows, loaded, copied, block_bytes, row_bytes)


def line(work: str, loaded: Loaded) -> report.Line:
    ratio = loaded.copy.seconds / loaded.load.seconds
    return report.Line(
        work,
        f"{loaded.rows:,} rows",
        report.time(loaded.load.seconds),
        f"`\\copy`: {report.time(loaded.copy.seconds)}",
        f"{ratio:.1f}x as fast",
        loaded.load.peak_mb,
        growth=(loaded.rows, loaded.load.seconds),
    )


def write(path: Path, readings: Iterable[tuple[str, Series]]) -> None:
    with path.open("wb") as file:
        file.write(b"resource,start,mw\n")
        starts, texts = np.zeros(0, np.int64), pl.Series([], dtype=pl.String)
        for name, series in readings:
            if not np.array_equal(starts, series.start):
                starts, at = series.start, pl.from_epoch(pl.Series(series.start)).dt.replace_time_zone("UTC")
                texts = at.dt.convert_time_zone(clock.PACIFIC.key).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")
            mw = pl.Series(series.value).cast(pl.Decimal(18, 3)) / 1000
            frame = pl.DataFrame({"start": texts, "mw": mw}).select(pl.lit(name), "start", "mw")
            frame.write_csv(file, include_header=False)


def _sums(resource: Resource) -> tuple[int, ...]:
    series = queries.readings(resource, clock.EPOCH, clock.instant(generate.LAST_MINUTE))
    columns = series.value, series.start, series.value * (series.start % 997)
    return len(series), *(int(column.sum()) for column in columns)
