"""The supporting data of a range of deviation, offset or intertie charges."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO

from django.db.models import QuerySet

from ftc.evidence import writer
from ftc.settlement import download, operations, queries
from ftc.settlement.models import Charge, Version
from ftc.settlement.results import SettlementKind
from ftc.supporting import bundles
from ftc.supporting.models import Export
from ftc.supporting.ranges import Range, Written
from portal.accounts import installation
from portal.core import clock

MOST_CHARGES = 700  # each has about a dozen files, and `verify` opens a ZIP of at most 10,000


class SettlementRange(Range):
    def __init__(self, late_start: timedelta) -> None:
        self.late_start = late_start

    def charges(self, export: Export) -> QuerySet[Charge]:
        assert export.first_date
        assert export.last_date
        start, stop = (clock.pacific_midnight(day) for day in (export.first_date, export.last_date + timedelta(days=1)))
        rows = Charge.objects.filter(Charge.CUSTOMER_SEES(), kind=export.kind, customer=export.customer)
        rows = rows.filter(
            current__rows__gt=0, start_at__gte=start - self.late_start, start_at__lt=stop - self.late_start
        )
        # Only a deviation belongs to a resource.
        return rows.filter(kind=SettlementKind.DEVIATION, subject=export.resource.name) if export.resource else rows

    def write(self, file: IO[bytes], export: Export, now: datetime, progress: writer.Progress) -> Written:
        if queries.waiting(export.kind, export.customer.resources.values_list("pk", flat=True)).exists():
            raise writer.MismatchError("new data is waiting to be assessed")
        current = Version.objects.filter(pk__in=self.charges(export).values("current")).select_related("charge")
        if current.count() > MOST_CHARGES:
            raise writer.TooLargeError(f"It would hold more than {MOST_CHARGES} charges.")
        found = list(current.defer("packed_tables").order_by("charge__start_at", "charge__subject"))
        versions, notes = bundles.within_the_year(export, found, now)
        notes = [bundles.ESTIMATES, *notes] if installation.is_own() else notes

        def archives() -> Iterator[bytes]:
            for done, version in enumerate(versions):
                progress(100 * done // len(versions))
                yield bytes(operations.archive(version).data)

        charges = list(map(operations.settled_from, versions))
        digest = download.write_range(file, f"Supporting data: {export}", charges, archives(), notes)
        return Written(digest, [each.pk for each in versions], sum(each.cents for each in versions), notes)
