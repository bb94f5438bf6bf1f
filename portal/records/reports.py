"""Tables that a feed fills every few seconds: ACKs, signals and reserves.

A report is a row while it is recent. Once its hour has settled, it moves into that hour's block, which keeps only how
each column changed and loses nothing. A report that is corrected or voided becomes a row again. Read these tables only
through the functions here, which look in both places. A page must get its resources through the gate first.

A stream is one resource's reports, named by its id, or one area's, named by whether the area is simulated.
"""

from collections import defaultdict, namedtuple
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np
from django.apps import apps
from django.db.models import BooleanField, F, OuterRef, Q, QuerySet, Subquery, Window
from django.db.models.functions import Lag

from portal.core import clock
from portal.files.tables import SCHEMAS
from portal.records import differences
from portal.records.models import ReportBlock, Resource
from portal.records.queries import batches

Report = Any  # a named tuple: `resource_id` or `simulated`, then `at`, the table's points, and `origin_id`
HOUR = timedelta(hours=1)
# From the end of an hour. A post of reports that are younger takes no lock, so none of them may be moved.
SETTLES_AFTER = timedelta(hours=1)
_NOT_REPORTED = -(1 << 62)
_in_time_order = attrgetter("at")


class ReportTable:
    """One such table's rows and blocks. Whoever changes a block holds the lock that a load of that stream takes."""

    def __init__(self, name: str, model: Any, stream: str) -> None:
        self.name, self.model, self.stream = name, model, stream
        fields = [each for each in model._meta.concrete_fields if each.attname not in ("id", "at", "origin_id", stream)]
        self.switches = {each.attname for each in fields if isinstance(each, BooleanField)}
        self.values = [*(each.attname for each in fields), "origin_id"]
        self.report: Any = namedtuple("Report", [stream, "at", *self.values])  # type: ignore[misc]

    def rows(self, streams: Collection[int]) -> QuerySet[Any]:
        rows: QuerySet[Any] = self.model.objects.filter(**{f"{self.stream}__in": streams})
        return rows

    def blocks(self, streams: Collection[int]) -> QuerySet[ReportBlock]:
        whose: dict[str, Any] = {"resource": None} if self.stream == "simulated" else {}
        return ReportBlock.objects.filter(table=self.name, **whose, **{f"{self.stream}__in": streams})

    def blocks_in(self, streams: Collection[int], start: datetime, stop: datetime) -> QuerySet[ReportBlock]:
        return self.blocks(streams).filter(start_at__gt=start - HOUR, start_at__lt=stop)

    def with_packed(
        self, rows: QuerySet[Any], streams: Collection[int], start: datetime, stop: datetime
    ) -> list[Report]:
        """Return the reports of a span, from those rows and from the streams' blocks."""
        # The rows are read first, so that those which are being packed meanwhile are still found.
        loose = self.read(rows.filter(at__gte=start, at__lt=stop))
        packed = (report for block in self.blocks_in(streams, start, stop) for report in self.unpack(block))
        return _merged((report for report in packed if start <= report.at < stop), loose)

    def read(self, rows: QuerySet[Any]) -> list[Report]:
        return list(map(self.report._make, rows.values_list(*self.report._fields)))

    def unpack(self, block: ReportBlock) -> list[Report]:
        seconds, microseconds, *stored = differences.unpack(block.data, 2 + len(block.columns)).tolist()
        times = [block.start_at + timedelta(0, *parts) for parts in zip(seconds, microseconds, strict=True)]
        by_name = dict(zip(block.columns, stored, strict=True))
        columns = (self._column(name, by_name.get(name, [_NOT_REPORTED] * len(times))) for name in self.values)
        return list(map(self.report, [getattr(block, self.stream)] * len(times), times, *columns))

    def packed_at(self, streams: Collection[int], times: Collection[datetime]) -> Iterator[Report]:
        """Yield the reports of those instants that are in blocks."""
        for hours in batches({clock.hour_of(at) for at in times}):
            for block in self.blocks(streams).filter(start_at__in=hours):
                yield from (report for report in self.unpack(block) if report.at in times)

    def packed_from(self, origins: Collection[int]) -> Iterator[Report]:
        """Yield the reports from those imports that are in blocks."""
        near = ReportBlock.objects.filter(
            table=self.name, first_origin__lte=max(origins), last_origin__gte=min(origins)
        )
        for block in near.iterator(100):
            yield from (report for report in self.unpack(block) if report.origin_id in origins)

    def pack(self, stream: int, hour: datetime) -> None:
        """Move a stream's rows of one hour into its block."""
        rows = self.rows([stream]).filter(at__gte=hour, at__lt=hour + HOUR)
        self._write(stream, hour, self.with_packed(rows, [stream], hour, hour + HOUR))
        rows.delete()

    def loosen(self, reports: Iterable[Report]) -> None:
        """Move those reports out of their blocks, and make a row of each that has none."""
        by_block = defaultdict(set)
        for report in reports:
            by_block[report[0], clock.hour_of(report.at)].add(report)
        for (stream, hour), chosen in by_block.items():
            block = self.blocks([stream]).get(start_at=hour)
            self._write(stream, hour, [report for report in self.unpack(block) if report not in chosen])
            rows = (self.model(**report._asdict()) for report in chosen)
            self.model.objects.bulk_create(rows, batch_size=500, ignore_conflicts=True)

    def _column(self, name: str, stored: list[int]) -> list[int | None]:
        kind = bool if name in self.switches else int
        return [None if value == _NOT_REPORTED else kind(value) for value in stored]

    def _write(self, stream: int, hour: datetime, reports: Sequence[Report]) -> None:
        self.blocks([stream]).filter(start_at=hour).delete()
        if reports:
            numbers = [
                [(at - hour).seconds, at.microsecond, *(_NOT_REPORTED if value is None else value for value in values)]
                for _, at, *values in reports
            ]
            origins = [report.origin_id for report in reports]
            ReportBlock.objects.create(
                table=self.name,
                **{self.stream: stream},
                start_at=hour,
                first_origin=min(origins),
                last_origin=max(origins),
                columns=self.values,
                data=differences.pack(np.array(numbers, np.int64).T),
            )


@cache
def tables() -> dict[str, ReportTable]:
    packed = {name: spec.storage for name, spec in SCHEMAS.items() if spec.storage and spec.storage.packed}
    return {
        name: ReportTable(name, apps.get_model(storage.model), "resource_id" if storage.resource else "simulated")
        for name, storage in packed.items()
    }


def settled_before(now: datetime) -> datetime:
    """Return the start of the first hour that has not settled."""
    return clock.hour_of(now - SETTLES_AFTER)


def between(name: str, streams: Collection[int], start: datetime, stop: datetime) -> list[Report]:
    """Return those streams' reports from `start` until just before `stop`, in time order."""
    table = tables()[name]
    return table.with_packed(table.rows(streams), streams, start, stop)


def hours(name: str, streams: Collection[int], start: datetime, stop: datetime) -> set[datetime]:
    """Return the start of each clock hour in a span that has a report of those streams, without unpacking any."""
    table = tables()[name]
    rows = table.rows(streams).filter(at__gte=clock.hour_of(start), at__lt=stop)
    loose = set(rows.datetimes("at", "hour", tzinfo=UTC))
    return loose | set(table.blocks_in(streams, start, stop).values_list("start_at", flat=True))


def changes(name: str, resource_ids: Collection[int], start: datetime, stop: datetime, point: str) -> list[Report]:
    """Return some of what `between` does: at least each resource's first report of a point, and its changes."""
    table = tables()[name]
    if table.blocks_in(resource_ids, start, stop).exists():  # a row's previous report may be in a block
        return between(name, resource_ids, start, stop)
    rows = table.rows(resource_ids).filter(at__gte=start, at__lt=stop, **{f"{point}__isnull": False})
    rows = rows.annotate(before=Window(Lag(point), partition_by="resource", order_by="at"))
    return _merged((), table.read(rows.filter(Q(before__isnull=True) | ~Q(before=F(point)))))


def last_of_each(name: str, resource_ids: Collection[int], start: datetime, stop: datetime) -> list[Report]:
    """Return some of what `between` does: at least each resource's last report of each point."""
    table = tables()[name]
    its = table.model.objects.filter(resource=OuterRef("pk"), at__gte=start, at__lt=stop).order_by("-at")
    lasts = (Subquery(its.filter(**{f"{point}__isnull": False}).values("pk")[:1]) for point in table.values[:-1])
    ids = {pk for each in Resource.objects.filter(pk__in=resource_ids).values_list(*lasts) for pk in each if pk}
    return table.with_packed(table.model.objects.filter(pk__in=ids), resource_ids, start, stop)


def latest(name: str, stream: int, until: datetime, count: int = 1) -> list[Report]:
    """Return a stream's last reports at or before an instant, newest first."""
    table = tables()[name]
    found = table.read(table.rows([stream]).filter(at__lte=until).order_by("-at")[:count])[::-1]
    for block in table.blocks([stream]).filter(start_at__lte=until).order_by("-start_at")[: count + 1]:
        if len(found) >= count and found[-count].at >= block.start_at + HOUR:
            break
        found = _merged((report for report in table.unpack(block) if report.at <= until), found)
    return found[::-1][:count]


def _merged(packed: Iterable[Report], rows: Iterable[Report]) -> list[Report]:
    return sorted({report[:2]: report for report in (*packed, *rows)}.values(), key=_in_time_order)
