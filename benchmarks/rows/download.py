"""One plant's year of supporting data, beside writing and zipping its readings with polars."""

import io
import time
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import numpy as np
from django.utils import timezone

from benchmarks import fleet, generate, report, saved
from benchmarks.site import Site
from ftc.charges.models import Charge
from ftc.commands.verify import verify
from ftc.evidence import layout
from ftc.rules.episodes import episodes
from ftc.supporting import operations
from ftc.supporting.models import Export
from portal.accounts.models import Role, User
from portal.core import clock
from portal.core.series import Series
from portal.jobs import queue
from portal.records.models import Resource

SIZES = ("tenth", "usual")  # one plant's year in both
TRIES = 3
MOST_MB = 300

# A worker loads these once, as it starts. The baseline's time leaves out its import of polars too.
for module in ("portal.celery", "portal.urls"):
    import_module(module)


def run(site: Site) -> Iterator[report.Line]:
    days = site.size.days
    name = fleet.seed(site, 1, days)
    saved.ask_for_everything()
    queue.run_due()
    User.objects.create(username="staff", role=Role.STAFF)
    site.settle(name)
    made = min((site.call(name, export, days) for _ in range(TRIES)), key=lambda each: each.seconds)
    path, charges = Export.objects.get(pk=made.value).path, list(Charge.objects.select_related("current"))
    verdict = verify(path)
    total = Decimal(sum(each.current.cents for each in charges if each.current)).scaleb(-2)
    report.check_equal("what verify found", (verdict.differences, verdict.total), ([], total))
    minutes = [each.current.assessment().minutes for each in charges if each.current]
    excess = sum(int(each.excess.sum()) for each in minutes)
    report.check_equal("the workbook", _workbook(path), (total, sum(map(len, minutes)), excess))

    plant = generate.plant(site.seed, 0, days)
    ordered = np.zeros(len(plant.readings), np.bool_)
    for episode in episodes(plant.orders):
        ordered[clock.down(episode.start) - plant.first : clock.down(episode.stop) - plant.first] = True
    for which, readings in (("the readings in it", plant.readings.take(ordered)), ("all readings", plant.readings)):
        seconds, data = min(_zipped(plant.resource.name, readings) for _ in range(TRIES))
        if readings is not plant.readings:
            report.check_equal("meter.csv", _meter(path), _meter(io.BytesIO(data)))
        ratio = made.seconds / seconds
        yield report.Line(
            f"Supporting data, against {which}",
            f"{len(charges):,} charges, {len(readings):,} readings",
            report.time(made.seconds),
            f"polars and ZIP: {report.time(seconds)}",
            f"{ratio:.1f}x",
            made.peak_mb,
            f"within 5x, under {MOST_MB} MB",
            ratio <= 5 and made.peak_mb < MOST_MB,
        )


def export(days: int) -> int:
    """Ask for the whole history, and do the job as a worker does. Return the export's key."""
    resource, stop = Resource.objects.get(), clock.instant(generate.LAST_MINUTE)
    first, last = (clock.pacific_date(stop) - timedelta(days=back) for back in (days, 1))
    asked = operations.for_range(User.objects.get(), resource.customer, resource, first, last, timezone.now())
    queue.run_due()
    return asked.pk


def _zipped(name: str, readings: Series) -> tuple[float, bytes]:
    """The seconds that it takes, from memory, and a ZIP that holds only meter.csv."""
    import polars as pl  # here, so that it is not in the memory of the export's process

    began, file = time.perf_counter(), io.BytesIO()
    start = pl.from_epoch(pl.Series(readings.start)).dt.replace_time_zone("UTC")
    frame = pl.DataFrame(
        {
            "resource": name,
            "start": start.dt.convert_time_zone(clock.PACIFIC.key),
            "mw": pl.Series(readings.value).cast(pl.Decimal(18, 3)) / 1000,
            "seconds": readings.stop - readings.start,
            "source": str(generate.BPA),
        }
    )
    text = io.BytesIO()
    frame.write_csv(text, datetime_format="%Y-%m-%dT%H:%M:%S%:z", line_terminator="\r\n")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("meter.csv", text.getbuffer())
    return time.perf_counter() - began, file.getvalue()


def _workbook(path: Path) -> tuple[Decimal, int, int]:
    """Its total, its count of minutes and their excess, which `verify` does not read."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        book = openpyxl.load_workbook(io.BytesIO(archive.read(layout.WORKBOOK)), read_only=True, data_only=True)
    *_, totals = book["Charges"].values
    excess = [int(str(row[6])) for row in book["Minutes"].iter_rows(min_row=2, values_only=True)]
    return Decimal(str(totals[7])), len(excess), sum(excess)


def _meter(file: Path | io.BytesIO) -> bytes:
    with zipfile.ZipFile(file) as archive:
        return archive.read("meter.csv")
