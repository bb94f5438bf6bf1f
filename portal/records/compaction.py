"""The job that makes settled telemetry small, and the sweep that asks for it. Each step is a short transaction."""

from datetime import UTC, datetime

from django.db import transaction
from django.db.models import Count
from django.db.models.functions import TruncHour

from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import blocks, operations, queries, reports, spans
from portal.records.models import ReadingBlock, Resource

COMPACT = "records.compact"
BACKLOG = 100  # so many posts of old telemetry are worth a job at once, where fewer wait until they too are old
FEWEST_REPORTS = 20  # in an hour; fewer take no more room as rows
_BLOCKS_AT_ONCE = 50


def connect() -> None:
    queue.register(COMPACT, lambda job, now: compact(now), atomic=False)
    queue.on_sweep(sweep)


def sweep(now: datetime) -> None:
    settled = reports.settled_before(now)
    posts = spans.waiting(settled)
    is_due = (
        posts.filter(loaded_at__lt=settled).exists()
        or posts[BACKLOG - 1 :].exists()
        or ReadingBlock.objects.filter(first_origin=None).exists()
    )
    if is_due and not Job.objects.filter(kind=COMPACT).exists():
        queue.add(COMPACT, {"": {}}, now)


def compact(now: datetime) -> None:
    """Compact all that has settled by then. It is safe to stop at any point, and to run again."""
    settled = reports.settled_before(now)
    for table in reports.tables().values():
        _pack_reports(table, settled)
    _repack_readings()
    spans.roll_up(settled)  # last, because the sweep asks again for as long as posts wait


def _pack_reports(table: reports.ReportTable, settled: datetime) -> None:
    rows = table.model.objects.filter(at__lt=settled).annotate(hour=TruncHour("at", tzinfo=UTC))
    hours = rows.values_list(table.stream, "hour").annotate(count=Count("pk")).filter(count__gte=FEWEST_REPORTS)
    for stream, hour, _ in list(hours):
        with transaction.atomic():
            if table.stream == "simulated":
                operations.lock_past_reserves()
            else:
                _lock(stream)
            table.pack(stream, hour)


def _repack_readings() -> None:
    """Write again the blocks of earlier releases, which spent 20 bytes on naming each post."""
    old = ReadingBlock.objects.filter(first_origin=None)
    while resource_id := old.order_by("pk").values_list("resource", flat=True).first():
        with transaction.atomic():
            _lock(resource_id)
            for row in old.filter(resource=resource_id)[:_BLOCKS_AT_ONCE]:
                contents = blocks.contents(clock.second_of(row.start_at), queries.decoded([row]))
                ReadingBlock.objects.filter(pk=row.pk).update(**contents)


def _lock(resource_id: int) -> None:
    operations.lock_tenures(set(Resource.objects.filter(pk=resource_id).values_list("name", flat=True)))
