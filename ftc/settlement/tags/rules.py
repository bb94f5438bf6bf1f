"""A tag's Base, FMM and ATF values: what it stood at when each snapshot was taken, and in the end."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np

from portal.core import clock, tags, units
from portal.core import settlement_tariff as parameters
from portal.core.clock import Ints
from portal.core.easing import likeness
from portal.core.facts import Order, OrderKind, RequestStatus, Tag, TagStep, Termination
from portal.core.minute_range import MinuteRange
from portal.core.tariff import Tariff

Setter = TagStep | Order | Termination
_NEVER = int(np.iinfo(np.int64).max)


@dataclass(frozen=True, slots=True)
class Values:
    kw: Ints  # for each minute
    by: Ints  # the index in `setters` of what set it, or -1
    setters: list[Setter]


@dataclass(frozen=True, slots=True)
class Snapshot:
    mw: Decimal
    as_of: datetime | None  # None for ATF
    set_by: tuple[Setter, ...]


@dataclass(frozen=True, slots=True)
class Interval:
    start: datetime
    base: Snapshot
    fmm: Snapshot
    atf: Snapshot

    @property
    def differs(self) -> bool:
        return not self.base.mw == self.fmm.mw == self.atf.mw


def base_time(minute: int, tariff: Tariff) -> datetime:
    return clock.instant(clock.floor_to(minute, clock.HOUR) - tariff.at(parameters.BASE_LEAD, minute))


def fmm_time(minute: int, tariff: Tariff) -> datetime:
    start = clock.floor_to(minute, clock.INTERVAL)
    lead = parameters.FMM_HALF_HOUR_LEAD if start % clock.HOUR == 30 else parameters.FMM_LEAD
    return clock.instant(start) - tariff.at(lead, minute) * clock.SECOND


def base_moments(frame: MinuteRange, tariff: Tariff) -> Ints:
    """For each minute of a frame of whole hours."""
    return np.repeat(
        [_ticks(base_time(hour, tariff)) for hour in range(frame.start, frame.stop, clock.HOUR)], clock.HOUR
    )


def as_of(tag: Tag, orders: Sequence[Order], frame: MinuteRange, moments: Ints | None) -> Values:
    """Each minute's value as of its own moment or, with no moments, after the fact."""
    kw, by = np.zeros(len(frame), np.int64), np.full(len(frame), -1)
    when = np.full(len(frame), _NEVER - 1) if moments is None else moments
    setters: list[Setter] = []

    def put(setter: Setter, minutes: slice, where: clock.Bools, value: Ints | int) -> None:
        setters.append(setter)
        kw[minutes], by[minutes] = np.where(where, value, kw[minutes]), np.where(where, len(setters) - 1, by[minutes])

    start, stop = clock.instant(frame.start), clock.instant(frame.stop)
    for step in sorted((s for s in tag.steps if s.start < stop and s.stop > start), key=tags.submitted):
        minutes = frame.whole_minutes(step.start, step.stop)
        if moments is not None:
            stood = (_ticks(tags.submitted(step)) <= when[minutes]) & (when[minutes] < _dropped(step))
            put(step, minutes, stood, step.kw)
        elif step.status is RequestStatus.APPROVED:
            kw[minutes], by[minutes] = step.kw, len(setters)
            setters.append(step)
    if ended := tag.termination:
        minutes = frame.whole_minutes(ended.start, None)
        put(ended, minutes, _ticks(ended.submitted_at) <= when[minutes], 0)

    cuts = [
        o
        for o in orders
        if (o.kind, o.tag_id) == (OrderKind.CURTAILMENT, tag.tag_id) and frame.overlaps(o.start, o.stop)
    ]
    history = tags.changes(tag, frame) if cuts else []
    for order in cuts:
        before = tags.value_before(history, _approved(order), frame)
        for part in order.steps:
            minutes = frame.whole_minutes(part.start, part.stop or order.stop)
            limit = _reloaded(order, part.kw, cuts, frame, when)[minutes]
            known = _ticks(_approved(order)) <= when[minutes]
            put(order, minutes, known & (limit < before[minutes]) & (limit < kw[minutes]), limit)
    return Values(kw, by, setters)


def total(its_tags: Sequence[Tag], orders: Sequence[Order], frame: MinuteRange, moments: Ints | None) -> Ints:
    """The sum of `as_of` over one resource's tags."""
    naming = defaultdict(list)
    for order in orders:
        naming[order.tag_id].append(order)
    kw = np.zeros(len(frame), np.int64)
    for tag in (tag for tag in its_tags if tag.steps):
        cuts = naming[tag.tag_id]
        if moments is None and (profile := _profile(tag, frame)):
            its, values = profile
            if cuts and len(cut := _part(its, cuts)):
                values[cut.start - its.start : cut.stop - its.start] = as_of(tag, cuts, cut, None).kw
            kw[its.start - frame.start : its.stop - frame.start] += values
        # A tag has no value outside its own steps, and most last a day of a frame that lasts months.
        elif len(its := _part(frame, tag.steps)):
            at = slice(its.start - frame.start, its.stop - frame.start)
            kw[at] += as_of(tag, cuts, its, None if moments is None else moments[at]).kw
    return kw


def _part(frame: MinuteRange, spans: Sequence[TagStep] | Sequence[Order]) -> MinuteRange:
    """From the first of them to the last."""
    start = max(clock.down(min([each.start for each in spans])), frame.start)
    return MinuteRange(start, max(start, min(clock.up(max([each.stop for each in spans])), frame.stop)))


def _profile(tag: Tag, frame: MinuteRange) -> tuple[MinuteRange, Ints] | None:
    """Its part of the frame, and each minute's kW there before any curtailment.

    Only for a tag of approved steps that each start as the last stops. Nearly all are, and need no history.
    """
    starts, stops = [step.start for step in tag.steps], [step.stop for step in tag.steps]
    if tag.termination or starts[1:] != stops[:-1] or {step.status for step in tag.steps} != {RequestStatus.APPROVED}:
        return None
    times = [*starts, stops[-1]]
    if any(at.second or at.microsecond for at in times):
        return None
    edges = np.minimum(np.maximum(list(map(clock.down, times)), frame.start), frame.stop)
    values = np.array([step.kw for step in tag.steps], np.int64).repeat(edges[1:] - edges[:-1])
    return MinuteRange(edges.item(0), edges.item(-1)), values


def _reloaded(order: Order, kw: int, cuts: Sequence[Order], frame: MinuteRange, when: Ints) -> Ints:
    limit = np.full(len(frame), kw)
    for later in cuts:
        if likeness(later) == likeness(order) and later.given_at > order.given_at:
            for part in later.steps:
                minutes = frame.whole_minutes(part.start, part.stop or later.stop)
                known = _ticks(_approved(later)) <= when[minutes]
                limit[minutes] = np.where(known, np.maximum(limit[minutes], part.kw), limit[minutes])
    return limit


def _approved(order: Order) -> datetime:
    return order.approved_at or order.issued_at


def _dropped(step: TagStep) -> int:
    """From when a request no longer counts. One refused at no stated time never did."""
    if step.status in (RequestStatus.DENIED, RequestStatus.WITHDRAWN):
        return _ticks(step.decided_at) if step.decided_at else -_NEVER
    return _NEVER


def _ticks(at: datetime) -> int:
    return (at - clock.EPOCH) // at.resolution


def intervals(tag: Tag, orders: Sequence[Order], frame: MinuteRange, tariff: Tariff) -> Iterator[Interval]:
    """Those in a frame of whole hours that any of the tag's requests reaches into."""
    starts = range(frame.start, frame.stop, clock.INTERVAL)
    fmm_times = [fmm_time(start, tariff) for start in starts]
    base = as_of(tag, orders, frame, base_moments(frame, tariff))
    fmm = as_of(tag, orders, frame, np.repeat(list(map(_ticks, fmm_times)), clock.INTERVAL))
    atf = as_of(tag, orders, frame, None)
    reached = np.zeros(len(frame), np.bool_)
    for step in tag.steps:
        reached[max(clock.down(step.start) - frame.start, 0) : max(clock.up(step.stop) - frame.start, 0)] = True
    for start, fmm_at in zip(starts, fmm_times, strict=True):
        part = slice(start - frame.start, start - frame.start + clock.INTERVAL)
        if reached[part].any():
            taken = (base, base_time(start, tariff)), (fmm, fmm_at), (atf, None)
            yield Interval(clock.instant(start), *(_snapshot(values, part, at) for values, at in taken))


def _snapshot(values: Values, part: slice, at: datetime | None) -> Snapshot:
    setters = dict.fromkeys(values.setters[index] for index in values.by[part].tolist() if index >= 0)
    return Snapshot(units.rounded(Fraction(int(values.kw[part].sum()), clock.INTERVAL * 1000), 3), at, tuple(setters))


def days(tag: Tag) -> list[MinuteRange]:
    """The whole hours that its requests reach, in frames of at most a day."""
    spans = ((clock.down(clock.hour_of(s.start)), clock.ceil_to(clock.up(s.stop), clock.HOUR)) for s in tag.steps)
    return [
        MinuteRange(day, min(day + clock.DAY, stop))
        for start, stop in clock.union(spans)
        for day in range(start, stop, clock.DAY)
    ]


def describe(setter: Setter) -> str:
    if isinstance(setter, Order):
        return f"curtailment {setter.order_id}"
    if isinstance(setter, Termination):
        return "the termination"
    return f"the request of {clock.moment_text(setter.submitted_at)}" if setter.submitted_at else "the schedule"


def as_json(tag_id: str, interval: Interval) -> dict[str, object]:
    found: dict[str, object] = {"tag_id": tag_id, "start": clock.iso(interval.start)}
    for name, each in (("base", interval.base), ("fmm", interval.fmm), ("atf", interval.atf)):
        found |= {f"{name}_mw": str(each.mw), f"{name}_set_by": list(dict.fromkeys(map(describe, each.set_by)))}
        found |= {f"{name}_as_of": clock.iso(each.as_of)} if each.as_of else {}
    return found
