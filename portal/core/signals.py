"""The Limits that a plant was sent, and the orders that they give (DSO 216, V and VI)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from itertools import groupby
from operator import attrgetter

from portal.core import clock
from portal.core.facts import Cause, Channel, Order, OrderKind, OrderStep, Signal

LIMIT_STATES = (-2, -3)
PREFIX = "SIGNAL-"  # of its orders' ids
POINTS = tuple(each.name for each in fields(Signal))[2:]
_points = attrgetter(*POINTS)
states = attrgetter("state", "warning", "level1", "level2", "limit")  # the points of a row that tell the wind state


@dataclass(slots=True)
class Limit:
    """One Limit, which lies inside one clock hour."""

    resource: str
    start: datetime
    stop: datetime
    targets: list[tuple[datetime, int]] = field(default_factory=list)  # each DEC target that it was sent, and when

    @property
    def without_target(self) -> clock.Span | None:
        """The time before its first target, which gives no order and is not judged."""
        until = self.targets[0][0] if self.targets else self.stop
        return (self.start, until) if until > self.start else None


def is_limit(row: Signal) -> bool:
    return bool(row.state in LIMIT_STATES or row.level1 or row.level2 or row.limit)


def held_at(row: Signal, at: datetime) -> Signal:
    """Return what a row still says at a later time. Its Limit lasts at most to the top of its hour."""
    if not is_limit(row) or clock.hour_of(at) == clock.hour_of(row.at):
        return row
    return replace(row, state=None, level1=None, level2=None, limit=None)


def is_new_state(row: Signal, before: Signal | None) -> bool:
    """Return whether a filled row tells another state than the one before. A first row does unless all is calm."""
    return states(row) != states(held_at(before, row.at)) if before else any(states(row))


def filled(rows: Iterable[Signal], before: Signal | None = None) -> Iterator[Signal]:
    """Yield one plant's rows, which are in time order, with each blank given the value before it."""
    for row in rows:
        held = zip(_points(row), _points(held_at(before or row, row.at)), strict=True)
        yield (before := Signal(row.resource, row.at, *(old if new is None else new for new, old in held)))


def turning_points(rows: Iterable[Signal], before: Signal | None = None) -> list[Signal]:
    """Return, filled, the few rows of one hour that give the same states, Limits and last values as all of them."""
    every = list(filled(rows, before))
    found = [next(run) for _, run in groupby(every, lambda row: (states(row), is_limit(row) and (row.dec_target_kw,)))]
    return found if found[-1:] == every[-1:] else [*found, every[-1]]


def limits(rows: Iterable[Signal]) -> list[Limit]:
    """Return the Limits in one plant's signals, which are in time order."""
    found = []
    for hour, its_rows in groupby(filled(rows), lambda row: clock.hour_of(row.at)):
        standing = None
        for row in its_rows:
            if is_limit(row):
                if not standing:
                    found.append(standing := Limit(row.resource, row.at, hour + clock.HOUR * clock.MINUTE))
                if row.dec_target_kw is not None:
                    standing.targets.append((row.at, row.dec_target_kw))
            elif standing:
                standing.stop, standing = row.at, None
    return found


def orders(its_limits: Iterable[Limit]) -> list[Order]:
    """Return the orders that one plant's Limits give. Each runs to its Limit's end.

    >>> sent = [(1270, -2, 120), (1275, None, 110), (1500, 0, None)]
    >>> rows = [Signal("Plant", clock.at_second(at), state, dec_target_kw=kw) for at, state, kw in sent]
    >>> [(f"{order.start:%M:%S} to {order.stop:%M:%S}", order.steps[0].kw) for order in orders(limits(rows))]
    [('21:10 to 25:00', 120), ('22:00 to 25:00', 110)]
    """
    found = (_order(limit, at, kw) for limit in its_limits for at, kw in _one_a_minute(limit) if at < limit.stop)
    return list({order.order_id: order for order in found}.values())  # of two in one second, the first covers nothing


def _one_a_minute(limit: Limit) -> Iterator[tuple[datetime, int]]:
    """Yield the targets that give an order. A minute's second change waits for the start of the next (a ruling)."""
    free_from, ordered = limit.start, None
    for index, (sent_at, kw) in enumerate(limit.targets):
        at = max(sent_at, free_from)
        is_overtaken = index + 1 < len(limit.targets) and limit.targets[index + 1][0] <= at
        if kw != ordered and not is_overtaken:
            free_from, ordered = clock.instant(clock.down(at) + 1), kw
            yield at, kw


def _order(limit: Limit, at: datetime, kw: int) -> Order:
    steps = (OrderStep(at, limit.stop, kw),)
    return Order(f"{PREFIX}{at:%Y%m%dT%H%M%S}Z", limit.resource, OrderKind.LIMIT, Channel.SIGNAL, at, steps, Cause.OCBR)
