"""A tag's Base, FMM and ATF values, by BPA's EIM settlements workshop of 2022-11-03.

Minutes count from the Unix epoch, and moments are in microseconds from it.
"""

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
# The examples' tag is for 50 MW from minute 120 to 180, and was raised to 80 MW half an hour before it began.
_HOUR = clock.instant(120), clock.instant(180)
_EXAMPLE = Tag("T", "Plant", (TagStep(*_HOUR, 50_000), TagStep(*_HOUR, 80_000, submitted_at=clock.instant(90))))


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
    """Return when the Base snapshot of a minute's hour is taken (slide "Tag values", Base).

    >>> f"{base_time(20 * clock.HOUR, Tariff()):%H:%M:%S}"
    '19:03:00'
    """
    return clock.instant(clock.floor_to(minute, clock.HOUR) - tariff.at(parameters.BASE_LEAD, minute))


def fmm_time(minute: int, tariff: Tariff) -> datetime:
    """Return when the FMM snapshot of a minute's interval is taken (slide "Tag values", FMM).

    >>> [f"{fmm_time(20 * clock.HOUR + minute, Tariff()):%H:%M:%S}" for minute in (0, 15, 30, 45)]
    ['19:22:30', '19:37:30', '19:48:30', '20:07:30']
    """
    start = clock.floor_to(minute, clock.INTERVAL)
    lead = parameters.FMM_HALF_HOUR_LEAD if start % clock.HOUR == 30 else parameters.FMM_LEAD
    return clock.instant(start) - tariff.at(lead, minute) * clock.SECOND


def base_moments(frame: MinuteRange, tariff: Tariff) -> Ints:
    """Return the moment of the Base snapshot for each minute of a frame of whole hours."""
    return np.repeat(
        [_ticks(base_time(hour, tariff)) for hour in range(frame.start, frame.stop, clock.HOUR)], clock.HOUR
    )


def base_value(tag: Tag, orders: Sequence[Order], frame: MinuteRange, tariff: Tariff) -> Values:
    """Return the tag's kW in each minute as of its hour's Base snapshot (slide "Tag values", Base).

    >>> int(base_value(_EXAMPLE, [], MinuteRange(120, 180), Tariff()).kw[0])
    50000
    """
    return as_of(tag, orders, frame, base_moments(frame, tariff))


def fmm_value(tag: Tag, orders: Sequence[Order], frame: MinuteRange, tariff: Tariff) -> Values:
    """Return the tag's kW in each minute as of its interval's FMM snapshot (slide "Tag values", FMM).

    >>> fmm_value(_EXAMPLE, [], MinuteRange(120, 180), Tariff()).kw[::15].tolist()
    [50000, 80000, 80000, 80000]
    """
    moments = [_ticks(fmm_time(start, tariff)) for start in range(frame.start, frame.stop, clock.INTERVAL)]
    return as_of(tag, orders, frame, np.repeat(moments, clock.INTERVAL))


def atf_value(tag: Tag, orders: Sequence[Order], frame: MinuteRange) -> Values:
    """Return the tag's final kW in each minute, from approved requests only (slide "Tag values", ATF).

    >>> int(atf_value(_EXAMPLE, [], MinuteRange(120, 180)).kw[0])
    80000
    """
    return as_of(tag, orders, frame, None)


def as_of(tag: Tag, orders: Sequence[Order], frame: MinuteRange, moments: Ints | None) -> Values:
    """Return each minute's kW as of its own moment or, with no moments, after the fact.

    The last request that stood then sets the value, a termination ends it, and curtailments cap it.
    """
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
    """Return the sum of `as_of` over one resource's tags, in kW for each minute."""
    naming = defaultdict(list)
    for order in orders:
        naming[order.tag_id].append(order)
    kw = np.zeros(len(frame), np.int64)
    for tag in (tag for tag in its_tags if tag.steps):
        # A tag has no value outside its own steps.
        start = max(clock.down(min(step.start for step in tag.steps)), frame.start)
        stop = min(clock.up(max(step.stop for step in tag.steps)), frame.stop)
        if start < stop:
            at = slice(start - frame.start, stop - frame.start)
            kw[at] += as_of(
                tag, naming[tag.tag_id], MinuteRange(start, stop), None if moments is None else moments[at]
            ).kw
    return kw


def _reloaded(order: Order, kw: int, cuts: Sequence[Order], frame: MinuteRange, when: Ints) -> Ints:
    """Return a curtailment's limit in each minute, raised by the reloads that were approved by then."""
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
    """Return the moment from which a request no longer counts. One refused at no stated time never counted."""
    if step.status in (RequestStatus.DENIED, RequestStatus.WITHDRAWN):
        return _ticks(step.decided_at) if step.decided_at else -_NEVER
    return _NEVER


def _ticks(at: datetime) -> int:
    return (at - clock.EPOCH) // at.resolution


def intervals(tag: Tag, orders: Sequence[Order], frame: MinuteRange, tariff: Tariff) -> Iterator[Interval]:
    """Yield the three values of each interval that a request of the tag reaches, in a frame of whole hours."""
    starts = range(frame.start, frame.stop, clock.INTERVAL)
    base, fmm = base_value(tag, orders, frame, tariff), fmm_value(tag, orders, frame, tariff)
    atf = atf_value(tag, orders, frame)
    reached = np.zeros(len(frame), np.bool_)
    for step in tag.steps:
        reached[max(clock.down(step.start) - frame.start, 0) : max(clock.up(step.stop) - frame.start, 0)] = True
    for start in starts:
        part = slice(start - frame.start, start - frame.start + clock.INTERVAL)
        if reached[part].any():
            taken = (base, base_time(start, tariff)), (fmm, fmm_time(start, tariff)), (atf, None)
            yield Interval(clock.instant(start), *(_snapshot(values, part, at) for values, at in taken))


def _snapshot(values: Values, part: slice, at: datetime | None) -> Snapshot:
    setters = dict.fromkeys(values.setters[index] for index in values.by[part].tolist() if index >= 0)
    return Snapshot(units.rounded(Fraction(int(values.kw[part].sum()), clock.INTERVAL * 1000), 3), at, tuple(setters))


def days(tag: Tag) -> list[MinuteRange]:
    """Return the whole hours that the tag's requests reach, in frames of at most a day."""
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
