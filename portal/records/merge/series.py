"""Readings and prices. New values fill empty time, and a value that changes is logged with its source."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from django.db import connection

from portal.core import clock, facts
from portal.core.clock import Ints
from portal.core.series import Overlay, Series, overlay, spread
from portal.records import blocks, queries
from portal.records.changes import Changes
from portal.records.models import Correction, Price, ReadingBlock, Resource, Shelved

# These keep memory flat: how many readings are merged together, and how many corrections wait for the import's end.
AT_ONCE = 1 << 17
CORRECTIONS_HELD = 50_000
COPY_FROM = 8  # new blocks
MOST_GAPS = 16  # at which readings are merged apart


def merge_readings(resource: Resource, source: str, incoming: Series, changes: Changes) -> None:
    """Merge one source's readings. The caller holds the resource's lock, which covers its blocks."""
    for part in (part for near in _apart(incoming) for part in near.parts(AT_ONCE)):
        _merge_readings(resource, source, part, changes)
        Correction.objects.bulk_create(changes.corrections[CORRECTIONS_HELD:], batch_size=500)
        del changes.corrections[CORRECTIONS_HELD:]


def _apart(incoming: Series) -> Iterator[Series]:
    """Split readings at their longest gaps, so that one with an old time does not load every block since then."""
    gaps = incoming.start[1:] - incoming.stop[:-1]
    long = np.flatnonzero(gaps > blocks.HOUR)
    cuts = np.sort(long[np.argsort(gaps[long])[-MOST_GAPS:]]) + 1
    return (incoming.take(slice(*ends)) for ends in pairwise([0, *cuts.tolist(), len(incoming)]))


def _merge_readings(resource: Resource, source: str, incoming: Series, changes: Changes) -> None:
    start, stop = _span(incoming)
    # The second before them brings in the block that a live reading continues, which saves looking for it below.
    rows = {_key(row): row for row in queries.reading_blocks(resource, source, start - clock.SECOND, stop)}
    stored = queries.decoded(rows.values())
    result = overlay(stored.series, incoming)
    _record(
        "targets" if source == facts.TARGETS else "meter",
        resource,
        source,
        stored.series,
        stored.origin,
        incoming,
        result,
        changes,
    )
    if not result.changed:
        return
    first, last = _span(result.changed)
    changes.earliest_reading = min(first, changes.earliest_reading or first)
    changes.latest_reading = max(last, changes.latest_reading or last)
    changes.reported(clock.at_second(result.changed.stop[0]))

    origin = np.append(stored.origin, changes.origin.pk)[result.kept_from]  # -1 picks this import
    wanted = blocks.split(blocks.Sourced(result.merged, origin))
    # A block at either end can gain readings although none of its own lies near the new ones.
    ends = (at for at, _ in wanted.keys() - rows.keys() if not incoming.start[0] <= at < incoming.stop[-1])
    for batch in queries.batches(map(clock.at_second, list(ends))):
        for row in ReadingBlock.objects.filter(resource=resource, source=source, start_at__in=batch):
            if _key(row) in wanted and _key(row) not in rows:
                rows[_key(row)], wanted[_key(row)] = row, blocks.join([wanted[_key(row)], queries.decoded([row])])

    for key in rows.keys() - wanted.keys():
        rows[key].delete()
    encoded = {key: blocks.contents(key[0], readings) for key, readings in wanted.items()}
    new = [key for key in encoded if key not in rows]
    if len(new) >= COPY_FROM and connection.vendor == "postgresql":
        _copy_in(resource, source, {key: encoded.pop(key) for key in new})
    ReadingBlock.objects.bulk_create(
        (
            ReadingBlock(resource=resource, source=source, start_at=clock.at_second(key[0]), seconds=key[1], **contents)
            for key, contents in encoded.items()
            if key not in rows or bytes(rows[key].data) != contents["data"]
        ),
        batch_size=100,
        update_conflicts=True,
        update_fields=["metered_until", "first_origin", "last_origin", "gapless", "data"],
        unique_fields=["resource", "source", "start_at", "seconds"],
    )


def _copy_in(resource: Resource, source: str, new: dict[blocks.Key, dict[str, Any]]) -> None:
    """Store blocks by COPY. An INSERT would carry each one as hexadecimal text, for both sides to parse."""
    columns = "resource_id, source, start_at, seconds, metered_until, first_origin, last_origin, gapless, data"
    with (
        connection.wrap_database_errors,
        connection.cursor() as cursor,
        cursor.copy(f"COPY {ReadingBlock._meta.db_table} ({columns}) FROM STDIN (FORMAT BINARY)") as copy,
    ):
        copy.set_types(["int8", "text", "timestamptz", "int4", "timestamptz", "int8", "int8", "bool", "bytea"])
        for (start, seconds), contents in new.items():
            copy.write_row((resource.pk, str(source), clock.at_second(start), seconds, *contents.values()))


def merge_prices(name: facts.PriceSeries, incoming: Series, changes: Changes, *, simulated: bool) -> None:
    rows = list(queries.price_rows(name, *_span(incoming)).filter(simulated=simulated))
    stored, origins = queries.as_series(rows), np.array([row.origin_id for row in rows], np.int64)
    result = overlay(stored, incoming)
    _record("prices", None, name, stored, origins, incoming, result, changes)
    if not result.changed:
        return

    before, after = stored.rows(), result.merged.rows()
    intact = set(before) & set(after)
    for batch in queries.batches(row.pk for row, span in zip(rows, before, strict=True) if span not in intact):
        Price.objects.filter(pk__in=batch).delete()
    Price.objects.bulk_create(
        (
            Price(
                series=name,
                simulated=simulated,
                start_at=clock.at_second(start),
                stop_at=clock.at_second(stop),
                millionths=value,
                origin_id=rows[kept].origin_id if kept >= 0 else changes.origin.pk,
            )
            for (start, stop, value), kept in zip(after, result.kept_from.tolist(), strict=True)
            if (start, stop, value) not in intact
        ),
        batch_size=500,
    )


def _record(
    table: str,
    resource: Resource | None,
    key: str,
    stored: Series,
    origins: Ints,
    incoming: Series,
    result: Overlay,
    changes: Changes,
) -> None:
    tally, changed = changes.tallies[table], result.changed
    corrected = len(set(result.replaced_by.tolist()))
    tally.corrected += corrected
    tally.added += len(changed) - corrected
    tally.unchanged += len(incoming) - len(changed)

    row_key: dict[str, object] = {} if resource else {"simulated": changes.simulated}
    pairs = zip(stored.take(result.replaced).rows(), changed.take(result.replaced_by).rows(), strict=True)
    for (old, new), origin_id in zip(pairs, origins[result.replaced].tolist(), strict=True):
        span = clock.at_second(max(old[0], new[0])), clock.at_second(min(old[1], new[1]))
        changes.correct(table, resource, key, span, old[2], new[2], origin_id, row_key)
    if len(equal := _replaced_by_equal(stored, changed)):
        kept = blocks.Sourced(stored, origins).take(equal)
        start, stop = _span(kept.series)
        place = {"table": table, "resource": resource, "key": key, "row_key": row_key}
        Shelved.objects.create(**place, start_at=start, stop_at=stop, packed=blocks.pack(kept), origin=changes.origin)
    # Customers' own readings are kept for comparison, and no charge rests on them.
    if changed and key != facts.MeterSource.CUSTOMER:
        # Rounded out to intervals, so that scattered readings make few spans.
        size = clock.INTERVAL * 60
        starts, stops = changed.start // size * size, -(-changed.stop // size) * size
        breaks = np.flatnonzero(starts[1:] > stops[:-1])
        for start, stop in zip(starts[np.append(0, breaks + 1)], stops[np.append(breaks, -1)], strict=True):
            changes.touch(table, resource, (clock.at_second(start), clock.at_second(stop)))


def _replaced_by_equal(stored: Series, changed: Series) -> Ints:
    """Return the stored spans that lose time to a longer one of the same value. No correction records those."""
    new, old = spread(stored.stop.searchsorted(changed.start, "right"), stored.start.searchsorted(changed.stop))
    return np.unique(old[stored.value[old] == changed.value[new]])


def _key(row: ReadingBlock) -> blocks.Key:
    return clock.second_of(row.start_at), row.seconds


def _span(series: Series) -> clock.Span:
    return clock.at_second(series.start[0]), clock.at_second(series.stop[-1])
