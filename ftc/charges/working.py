"""A charge in progress has one working result, which each assessment replaces. This module freezes it as evidence.

That happens when the charge ends, is issued or is downloaded, and before a correction changes it.
"""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet

from ftc.charges.models import IntervalFigures, Version
from portal.records.queries import batches

# The last readings of an order come just after its end, and the result that they give is the one to keep.
LAST_READINGS = timedelta(minutes=5)
# A feed that corrects itself every minute would otherwise store the whole of a long episode every minute.
MOST_FOR_A_FEED = 20


def results() -> QuerySet[Version]:
    """Return the working results. They are the only versions that the database lets anyone change."""
    return Version._base_manager.filter(working=True)


def is_outdated_by(version: Version, correctors: Collection[str]) -> bool:
    """Say whether a working result must be kept as what was known before a "person" or a "feed" corrected it."""
    by_feed = "feed" in correctors and version.number <= MOST_FOR_A_FEED
    return version.working and (by_feed or "person" in correctors)


def freeze(version_ids: Iterable[int]) -> None:
    """Freeze those of the versions that are working. Read them afterwards, as one may just have been replaced."""
    for batch in batches(version_ids):
        # Looking first spares most callers from taking SQLite's write lock.
        if found := list(results().filter(pk__in=batch).values_list("pk", flat=True)):
            with transaction.atomic():
                results().filter(pk__in=found).update(working=False)
                IntervalFigures.objects.filter(version__in=found, working=True).update(working=False)


def freeze_ended(now: datetime) -> None:
    """Freeze the results of charges that have ended with no new data, or have joined another charge."""
    ended = Q(is_open=False, stop_at__lte=now - LAST_READINGS) | Q(charge__merged_into__isnull=False)
    freeze(results().filter(ended).values_list("pk", flat=True))
