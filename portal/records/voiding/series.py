"""Voiding readings, targets and prices. Each second holds the value of the latest import in force that covered it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import Max, Min, Q

from portal.core import clock, facts
from portal.core.clock import Bools, Ints
from portal.core.series import Series, spread
from portal.records import blocks, queries
from portal.records.blocks import Sourced
from portal.records.models import Correction, Price, ReadingBlock, Resource, Shelved
from portal.records.voiding.work import Work, check_not_handed_over

_TABLES = ("meter", "targets", "prices")
_AT_ONCE = 14 * blocks.DAY  # this keeps memory flat
_MARGIN = timedelta(days=2)  # whole days, and longer than any reading
_Seconds = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Track:
    """One resource's readings from one source, or one series of prices."""

    resource_id: int | None
    key: str
    simulated: bool = False  # of prices

    @property
    def table(self) -> str:
        return "prices" if not self.resource_id else "targets" if self.key == facts.TARGETS else "meter"

    @property
    def row_key(self) -> dict[str, bool]:
        return {} if self.resource_id else {"simulated": self.simulated}


def tracks_of(targets: set[int], voids: Sequence[int]) -> dict[Track, list[_Seconds]]:
    """Return where some imports may have written. `voids` are their earlier voids, or the void itself."""
    found: dict[Track, list[_Seconds]] = {}

    def add(track: Track, *span: Any) -> None:
        found.setdefault(track, []).append((clock.second_of(span[0]), clock.second_of(span[1])))

    near = Q(first_origin__lte=max(targets), last_origin__gte=min(targets)) | Q(first_origin=None)
    for row in ReadingBlock.objects.filter(near).iterator(100):
        if (its := _of(queries.decoded([row]), targets)).series:
            add(Track(row.resource_id, row.source), *map(clock.at_second, _hull(its)))
    hull = Min("start_at"), Max("stop_at")
    prices = Price.objects.filter(origin__in=targets)
    for key, simulated, *span in prices.values_list("series", "simulated").annotate(*hull):
        add(Track(None, key, simulated), *span)
    corrections = Correction.objects.filter(Q(origin__in=targets) | Q(before_origin__in=targets), table__in=_TABLES)
    shelved = Shelved.objects.filter(origin__in=voids, table__in=_TABLES)
    for pk, key, *span in (
        *corrections.values_list("resource", "key").annotate(*hull),
        *shelved.values_list("resource", "key", "start_at", "stop_at"),
    ):
        for simulated in (False,) if pk else (False, True):
            add(Track(pk, key, simulated), *span)
    return found


def redo(track: Track, resource: Resource | None, spans: Iterable[_Seconds], targets: set[int], work: Work) -> None:
    """Give each second that the target imports covered the value of the latest import in force."""
    for window in _windows(spans):
        stored = _read(track, window)
        corrections, shelved = _history(track, window)
        concerned: list[Correction | Shelved] = [c for c in corrections if targets & {c.origin_id, c.before_origin_id}]
        for each in concerned + [entry for entry in shelved if entry.origin_id in work.voids]:
            check_not_handed_over(resource, each.stop_at, each.origin_id)
        earlier = [_replaced(corrections), *(blocks.unpack(entry.packed) for entry in shelved)]
        # A removal is a layer with no value, over the very spans that it removed.
        removals = [
            Sourced(values.series, np.full(len(values.origin), entry.origin_id))
            for entry, values in zip(shelved, earlier[1:], strict=True)
            if entry.origin_id in work.removals
        ]
        layers = _Layers([stored, *earlier, *removals], window)
        its = layers.covered(np.isin(layers.origin, list(targets))) & layers.inside
        if not its.any():
            continue
        for target in {each.origin_id for each in corrections} & targets & work.voided:
            _check_whole(layers, target, [each for each in corrections if each.origin_id == target])
        before = layers.top(np.arange(len(layers.origin)) < len(stored.origin))
        after = layers.top(~np.isin(layers.origin, list(work.voided)))
        after[np.isin(layers.origin_of(after), list(work.removals))] = -1
        changed = its & (layers.origin_of(after) != layers.origin_of(before))
        work.counts[track.table].left += len(np.unique(before[its & ~changed & (before >= 0)]))
        if changed.any():
            gone = stored.take(np.unique(before[changed & (before >= 0)]))
            removed = len(np.unique(before[changed & (after < 0)]))
            work.count(track.table, resource, removed, len(np.unique(after[changed & (after >= 0)])))
            _shelve(track, resource, gone, layers.hull(changed), work)
            _write(track, window, layers.laid(np.where(changed, after, before)))


def remove(track: Track, resource: Resource, start: datetime, stop: datetime, work: Work) -> None:
    """Remove each reading that shares time with the span."""
    held = queries.reading_blocks(resource, track.key, start, stop).values_list("start_at", "metered_until")
    for window in _windows((clock.second_of(first), clock.second_of(last)) for first, last in held):
        stored = _read(track, window)
        chosen = (stored.series.stop > clock.second_of(start)) & (stored.series.start < clock.second_of(stop))
        if chosen.any():
            gone = stored.take(chosen)
            work.count(track.table, resource, len(gone.series), 0)
            _shelve(track, resource, gone, _hull(gone), work)
            _write(track, window, stored.take(~chosen))


class _Layers:
    """Values that may overlap, laid on cells: the spans between all of their starts and stops."""

    def __init__(self, parts: Sequence[Sourced], window: _Seconds) -> None:
        self.series = Series.join(part.series for part in parts)
        self.origin = np.concatenate([part.origin for part in parts])
        self.edges = np.unique(np.concatenate([self.series.start, self.series.stop, window]))
        self.piece, self.cell = spread(*(self.edges.searchsorted(at) for at in (self.series.start, self.series.stop)))
        self.inside = (self.edges[:-1] >= window[0]) & (self.edges[1:] <= window[1])

    def top(self, among: Bools) -> Ints:
        """Return, for each cell, the piece of the latest import among those, or -1. Of its copies, the longest wins."""
        order = np.lexsort((self.series.stop - self.series.start, self.origin))
        best, chosen = np.full(len(self.inside), -1), among[self.piece]
        np.maximum.at(best, self.cell[chosen], np.argsort(order)[self.piece[chosen]])
        return np.append(order, -1).take(best)

    def covered(self, among: Bools) -> Bools:
        return self.top(among) >= 0

    def origin_of(self, pieces: Ints) -> Ints:
        return np.append(self.origin, -1)[pieces]

    def laid(self, pieces: Ints) -> Sourced:
        """Return the values that result when each cell has that piece."""
        breaks = np.flatnonzero(pieces[1:] != pieces[:-1]) + 1
        firsts, lasts = np.append(0, breaks), np.append(breaks, len(pieces))
        firsts, lasts = firsts[pieces[firsts] >= 0], lasts[pieces[firsts] >= 0]
        series = Series(self.edges[firsts], self.edges[lasts], self.series.value[pieces[firsts]])
        return Sourced(series, self.origin[pieces[firsts]])

    def hull(self, cells: Bools) -> _Seconds:
        return int(self.edges[:-1][cells][0]), int(self.edges[1:][cells][-1])


def _check_whole(layers: _Layers, target: int, corrections: Sequence[Correction]) -> None:
    """Refuse a void that needs values which an early release dropped when a longer, equal one replaced them."""
    if not corrections or corrections[0].row_key is not None:
        return
    its, beneath = layers.top(layers.origin == target), layers.covered(layers.origin < target)
    partly = np.intersect1d(its[beneath & layers.inside], its[~beneath & layers.inside])
    if len(partly := partly[partly >= 0]):
        at = clock.wall(clock.at_second(layers.series.start[partly[0]]))
        raise ValidationError(
            f"Its value from {at} replaced shorter ones, and the release that stored it did not keep all of those. "
            "So they cannot be put back safely. Load the right values."
        )


def _windows(spans: Iterable[_Seconds]) -> Iterator[_Seconds]:
    for start, stop in clock.union((a // blocks.DAY * blocks.DAY, clock.ceil_to(b, blocks.DAY)) for a, b in spans):
        yield from ((first, min(first + _AT_ONCE, stop)) for first in range(start, stop, _AT_ONCE))


def _of(values: Sourced, origins: set[int]) -> Sourced:
    return values.take(np.isin(values.origin, list(origins)))


def _hull(values: Sourced) -> _Seconds:
    return int(values.series.start[0]), int(values.series.stop[-1])


def _history(track: Track, window: _Seconds) -> tuple[list[Correction], list[Shelved]]:
    start, stop = map(clock.at_second, window)
    near = Q(table=track.table, resource=track.resource_id, key=track.key, stop_at__gt=start, start_at__lt=stop)
    corrections = list(Correction.objects.filter(near))
    if not track.resource_id:
        # Early releases did not say whether a corrected price was the demo's.
        demo = set(Price.objects.filter(simulated=True).values_list("origin", flat=True).distinct())
        corrections = [
            each
            for each in corrections
            if (each.row_key or {"simulated": bool({each.origin_id, each.before_origin_id} & demo)}) == track.row_key
        ]
    return corrections, [entry for entry in Shelved.objects.filter(near) if entry.row_key == track.row_key]


def _replaced(corrections: Sequence[Correction]) -> Sourced:
    rows = (
        (clock.second_of(c.start_at), clock.second_of(c.stop_at), c.before)
        for c in corrections
        if c.start_at and c.stop_at
    )
    return Sourced(Series.of(rows), np.array([each.before_origin_id for each in corrections], np.int64))


def _stored(track: Track, window: _Seconds) -> Any:
    """Return the rows that hold the window's values, and every block that a change to those can write to."""
    start, stop = map(clock.at_second, window)
    if not track.resource_id:
        return queries.price_rows(track.key, start, stop).filter(simulated=track.simulated)
    mine = ReadingBlock.objects.filter(resource=track.resource_id, source=track.key)
    return mine.filter(start_at__gte=start - _MARGIN, start_at__lt=stop + _MARGIN)


def _read(track: Track, window: _Seconds) -> Sourced:
    rows = list(_stored(track, window))
    if track.resource_id:
        return queries.decoded(rows)
    return Sourced(queries.as_series(rows), np.array([row.origin_id for row in rows], np.int64))


def _write(track: Track, window: _Seconds, values: Sourced) -> None:
    """Replace all that `_read` gave."""
    _stored(track, window).delete()
    if track.resource_id:
        made = (
            ReadingBlock(
                resource_id=track.resource_id,
                source=track.key,
                start_at=clock.at_second(start),
                seconds=seconds,
                **blocks.contents(start, part),
            )
            for (start, seconds), part in blocks.split(values).items()
        )
        ReadingBlock.objects.bulk_create(made, batch_size=100)
        return
    prices = (
        Price(
            series=track.key,
            simulated=track.simulated,
            start_at=clock.at_second(start),
            stop_at=clock.at_second(stop),
            millionths=value,
            origin_id=origin,
        )
        for (start, stop, value), origin in zip(values.series.rows(), values.origin.tolist(), strict=True)
    )
    Price.objects.bulk_create(prices, batch_size=500)


def _shelve(track: Track, resource: Resource | None, gone: Sourced, span: _Seconds, work: Work) -> None:
    """Keep the values that go, and ask for the changed time to be assessed again."""
    start, stop = map(clock.at_second, span)
    Shelved.objects.create(
        table=track.table,
        resource=resource,
        key=track.key,
        row_key=track.row_key,
        start_at=start,
        stop_at=stop,
        packed=blocks.pack(gone),
        origin=work.changes.origin,
    )
    if track.key != facts.MeterSource.CUSTOMER:  # no charge rests on a customer's own readings
        work.changes.touch(track.table, resource, (start, stop))
