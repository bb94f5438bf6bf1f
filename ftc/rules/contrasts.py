"""Our facts and BPA's in words, wherever they differ in a run of minutes."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ftc.rules import explain
from ftc.rules.assessment import Inputs
from portal.core import clock, tags, units
from portal.core.clock import Ints
from portal.core.facts import Order, Tag
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import INDEX_SERIES


class Contrast(NamedTuple):
    what: str
    ours: str
    theirs: str


def orders(ours: Inputs, theirs: Inputs, frame: MinuteRange) -> Iterator[Contrast]:
    mine, other = ({o.order_id: o for o in side.orders if frame.overlaps(o.start, o.stop)} for side in (ours, theirs))
    for order_id, order in (mine | other).items():
        was, became = _terms(mine.get(order_id), frame), _terms(other.get(order_id), frame)
        if was != became:
            sides = ([term for term in a if term not in b] or ["none"] for a, b in ((was, became), (became, was)))
            name = explain.named(order)
            yield Contrast(name[0].upper() + name[1:], *map("; ".join, sides))


def _terms(order: Order | None, frame: MinuteRange) -> list[str]:
    if not order:
        return []
    anchor = clock.instant(frame.start)
    given = f"given at {clock.time_near_text(order.given_at, anchor)} by {explain.CHANNELS[order.channel]}"
    steps = [
        f"{units.mw_text(step.kw)} from {clock.time_near_text(step.start, anchor)} "
        + (f"to {clock.time_near_text(step.stop, anchor)}" if step.stop else "until released")
        for step in order.steps
    ]
    return [given + " (assumed)" * order.approval_assumed, f"cause {order.cause}", *steps]


def schedules(ours: Inputs, theirs: Inputs, frame: MinuteRange) -> Iterator[Contrast]:
    mine, other = ({tag.tag_id: tag for tag in side.around(frame).tags} for side in (ours, theirs))
    for tag_id in sorted(mine | other):
        was, became = (side.get(tag_id) or Tag(tag_id, "", ()) for side in (mine, other))
        levels = _scheduled(was, frame), _scheduled(became, frame)
        yield from _runs(f"Tag {tags.code(tag_id)}", *levels, frame)
        if np.array_equal(*levels) and (reasons := (_reasons(was, frame), _reasons(became, frame)))[0] != reasons[1]:
            yield Contrast(f"Tag {tags.code(tag_id)}'s reason", *reasons)


def _scheduled(tag: Tag, frame: MinuteRange) -> Ints:
    kw = np.zeros(len(frame), np.int64)
    for change in tags.changes(tag, frame):
        kw[change.minutes] = change.kw
    return kw


def _reasons(tag: Tag, frame: MinuteRange) -> str:
    return "; ".join(sorted({s.reason for s in tag.steps if s.reason and frame.overlaps(s.start, s.stop)})) or "none"


def readings(ours: Inputs, theirs: Inputs, frame: MinuteRange) -> Iterator[Contrast]:
    mine, other = (side.readings.minute_averages(frame.start, frame.stop) for side in (ours, theirs))
    return _runs("Meter", mine, other, frame)


def _runs(what: str, ours: Ints, theirs: Ints, frame: MinuteRange) -> Iterator[Contrast]:
    anchor = clock.instant(frame.start)
    for start, stop in clock.runs(ours != theirs):
        ends = (clock.time_near_text(clock.instant(frame.start + end), anchor) for end in (start, stop))
        yield Contrast(f"{what}, {' to '.join(ends)}", _power(ours[start:stop]), _power(theirs[start:stop]))


def _power(kw: Ints) -> str:
    if not len(known := kw[kw != units.NONE]):
        return "no reading"
    text = units.mw_text(units.nearest(Fraction(int(known.sum()), len(known))))
    missing = f", with {len(kw) - len(known):,} min missing" if len(known) < len(kw) else ""
    return f"{text}{' on average' if known.min() < known.max() else ''}{missing}"


def prices(ours: Inputs, theirs: Inputs, frame: MinuteRange) -> Iterator[Contrast]:
    for hour in range(clock.floor_to(frame.start, clock.HOUR), frame.stop, clock.HOUR):
        name = ours.tariff.at(INDEX_SERIES, hour)
        mine, other = (_index(side.prices.get(name, Series.of()), hour) for side in (ours, theirs))
        if mine != other:
            yield Contrast(
                f"The hour from {clock.time_near_text(clock.instant(hour), clock.instant(frame.start))}", mine, other
            )


def _index(series: Series, hour: int) -> str:
    total, seconds = series.total(hour * 60, hour * 60 + 3600)
    return f"{units.price_text(units.price(units.nearest(Fraction(total, seconds))))}/MWh" if seconds else "none"
