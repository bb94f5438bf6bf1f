"""A feed's posts of telemetry, rolled up. Each post keeps its id, which its readings and reports still name.

A span is an import of its own that lists its posts' ids and times, so the posts need no rows. A post that came on time
keeps the second at which it came, and a late one keeps its exact time. A post that corrected anything joins no span.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from portal.config import database
from portal.core import clock
from portal.core.clock import Ints
from portal.records import differences
from portal.records.blocks import Sourced
from portal.records.models import Correction, Import, PostSpan
from portal.records.queries import batches

ON_TIME = timedelta(minutes=1)
MOST_POSTS = 4_000  # this keeps each transaction short
_WIDEST = 1 << 24  # between a span's first id and its last, so that finding an old id does not search every later span


class Traced(NamedTuple):
    start: datetime
    seconds: int
    kw: int
    origin: Import


def waiting(before: datetime) -> QuerySet[Import]:
    """Return the posts, not yet in a span, whose telemetry begins before that time."""
    return Import.objects.filter(reports_from__lt=before)


def roll_up(before: datetime) -> None:
    """Make spans of each feed's posts for each hour of telemetry before that hour."""
    while first := waiting(before).order_by("reports_from").values_list("reports_from", flat=True).first():
        hours_posts = waiting(clock.hour_of(first) + timedelta(hours=1))
        for source in set(hours_posts.values_list("source", flat=True).distinct()):
            _make_span(source, hours_posts.filter(source=source))


@transaction.atomic
def _make_span(source: str, its: QuerySet[Import]) -> None:
    database.lock("voids")  # a post that is being voided must keep its row
    if not (posts := list(its.order_by("pk")[:MOST_POSTS])):
        return
    posts = [post for post in posts if post.pk - posts[0].pk < _WIDEST]
    times = [post.loaded_at for post in posts]
    numbers = [(post.pk, *_time_kept(post)) for post in posts]
    PostSpan.objects.create(
        origin=Import.objects.create(source=source, loaded_at=min(times), by_id=posts[0].by_id),
        first_id=posts[0].pk,
        last_id=posts[-1].pk,
        count=len(posts),
        until=max(times),
        data=differences.pack(np.array(numbers, np.int64).T),
    )
    Import.objects.filter(pk__in=[post.pk for post in posts]).delete()


def _time_kept(post: Import) -> tuple[int, int]:
    is_late = not post.reports_from or post.loaded_at - post.reports_from > ON_TIME
    return clock.second_of(post.loaded_at.replace(microsecond=0)), post.loaded_at.microsecond if is_late else 0


def _posts(span: PostSpan) -> Ints:
    """Return three columns: each post's id, second and microsecond."""
    return differences.unpack(span.data, 3)


def find(ids: Collection[int]) -> dict[int, Import]:
    """Return the imports that have those ids. One that is in a span is made again from it, and is not saved."""
    found = Import.objects.in_bulk(ids)
    if missing := sorted(set(ids) - found.keys()):
        near = PostSpan.objects.filter(last_id__range=(missing[0], missing[-1] + _WIDEST), first_id__lte=missing[-1])
        for span in near.select_related("origin").iterator():
            posts = _posts(span)
            for pk, second, microsecond in posts.T[np.isin(posts[0], missing)].tolist():
                loaded_at = clock.at_second(second).replace(microsecond=microsecond)
                found[pk] = Import(pk=pk, source=span.origin.source, loaded_at=loaded_at, by_id=span.origin.by_id)
    return found


def with_posts(ids: Collection[int]) -> set[int]:
    """Return the ids of those imports, and of the posts in any that is a span."""
    spans = (span for batch in batches(ids) for span in PostSpan.objects.filter(pk__in=batch))
    return set(ids).union(*(_posts(span)[0].tolist() for span in spans))


def with_sources(corrections: Iterable[Correction]) -> Sequence[Correction]:
    """Return the corrections with their `before_origin` filled in, since that import may be in a span."""
    rows = list(corrections)
    found = find({row.before_origin_id for row in rows})
    for row in rows:
        row.before_origin = found[row.before_origin_id]
    return rows


def traced(readings: Sourced) -> list[Traced]:
    """Return each reading with the import that brought it."""
    origins = readings.origin.tolist()
    found = find(set(origins))
    return [
        Traced(clock.at_second(start), stop - start, kw, found[pk])
        for (start, stop, kw), pk in zip(readings.series.rows(), origins, strict=True)
    ]


def keep_row(post: Import) -> None:
    """Give an import a row for good, so that a void can name it. The caller holds the lock of voids."""
    if not Import.objects.filter(pk=post.pk).update(reports_from=None):
        post.reports_from = None
        post.save(force_insert=True)
