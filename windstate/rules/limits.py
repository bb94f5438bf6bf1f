"""A Limit level as dispatch orders: given at the event, given again when a target moves, and released."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from portal.core import clock, units
from portal.core.facts import Cause, Channel, Direction, Order, OrderKind, OrderStep
from windstate.rules.states import State
from windstate.rules.targets import Plant, dec_targets

ISSUER, PREFIX = "DSO 216", "DSO216-"
# A group's orders change only to put right more than this. Over a whole interval it comes to the 100 kWh allowance,
# and it keeps a group that hovers at its target from getting an order every minute.
RESHARE_KW = 400
Levels = Sequence[int | None]  # None where the target is not known


def is_ours(order: Order) -> bool:
    return order.issuer == ISSUER and order.order_id.startswith(PREFIX)


def latest(orders: Iterable[Order], at: datetime) -> Order | None:
    """Return the last Limit order that runs past `at` in its hour."""
    live = [o for o in orders if is_ours(o) and o.stop > at and clock.hour_of(o.start) == clock.hour_of(at)]
    return max(live, key=lambda order: order.issued_at, default=None)


def level(order: Order, at: datetime) -> int:
    return next((step.kw for step in reversed(order.steps) if step.start <= at), order.steps[0].kw)


def level_in(order: Order | None, minute: datetime) -> int | None:
    """Return the order's level in that minute. An order has none in a minute whose target was not known."""
    steps = order.steps if order else ()
    return next((s.kw for s in steps if clock.down(s.start) <= clock.down(minute) < clock.down(s.stop or minute)), None)


def opening(pool: Sequence[Plant], state: State, at: datetime, metered_at: datetime | None = None) -> Levels:
    """Return each member's kW if a Limit began now: its share, but never below its schedule (a ruling)."""
    found = dec_targets(pool, state, at, metered_at)
    if not found:
        return [None] * len(pool)
    return [max(target.share_kw, plant.scheduled(at)) for plant, target in zip(pool, found, strict=True)]


def missing(plant: Plant, state: State, at: datetime) -> dict[str, list[clock.Span]]:
    """Name what the plant's DEC target lacks from `at` to the top of the hour, and give the times that lack it."""
    first = clock.down(at) - plant.frame.start
    is_tagged = plant.tagged[first : first + clock.HOUR - clock.down(at) % clock.HOUR].all()
    if is_tagged and not plant.lacks(Direction.DEC, at, state):
        return {}  # an allocation that is known stays known
    found = defaultdict(list)
    for minute in _minutes(at):
        for name in plant.lacks(Direction.DEC, max(minute, at), state):
            found[name].append((minute, minute + clock.MINUTE))
    return {name: clock.union(spans) for name, spans in found.items()}


def give(pool: Sequence[Plant], state: State, at: datetime, began_at: datetime | None = None) -> list[Order]:
    """Return each member's order, given at `at` for a Limit that began at `began_at` (III.B.9).

    It runs to the top of the hour, with a step wherever its target is known to change, and none where that is unknown.

    >>> from windstate.rules.targets import example_plant
    >>> (order,) = give([example_plant()], State.LIMIT_1, clock.instant(20))
    >>> [(f"{step.start:%H:%M} to {step.stop:%H:%M}", step.kw) for step in order.steps]
    [('00:20 to 01:00', 120000)]
    """
    plan = zip(*(opening(pool, state, max(minute, at), at) for minute in _minutes(at)), strict=True)
    # A sample can be stamped just before a revision that overtook it, and the later order would ease this one.
    issued_at = _after_standing(pool, at)
    start = max(began_at or at, clock.instant(clock.down(at)))
    orders = (_order(plant, state, issued_at, start, levels) for plant, levels in zip(pool, plan, strict=True))
    return [order for order in orders if order.steps]


def revise(pool: Sequence[Plant], state: State, at: datetime) -> list[Order]:
    """Return new orders where a level should no longer be what was ordered (a ruling).

    A rise applies at once, and a drop in ten minutes. An order is cut off where its target has ceased to be known.
    """
    standing, issued_at = [latest(plant.orders, at) for plant in pool], _after_standing(pool, at)
    if clock.hour_of(issued_at) != clock.hour_of(at):
        return []
    moments = [max(minute, issued_at) for minute in _minutes(issued_at)]
    given = [[level_in(order, moment) for order in standing] for moment in moments]
    plan = [lend(pool, state, moment, issued_at, levels) for moment, levels in zip(moments, given, strict=True)]
    # The order starts with the minute, because only whole minutes are eased.
    start = clock.instant(clock.down(issued_at))
    found = []
    for plant, levels, before in zip(pool, zip(*plan, strict=True), zip(*given, strict=True), strict=True):
        if levels != before:
            lost = [
                when for when, kw, was in zip(moments, levels, before, strict=True) if kw is None and was is not None
            ]
            found += release(plant.orders, lost[0]) if lost else []
            found.append(_order(plant, state, issued_at, start, levels))
    return [order for order in found if order.steps]


def lend(pool: Sequence[Plant], state: State, at: datetime, now: datetime, given: Levels) -> Levels:
    """Return one minute's levels in kW, with a group's unused room lent to members who are over (a ruling).

    A loan is called back when the lender uses its room. So a group within its target is not charged, and no member
    loses any of its own room to one that ignores its order.
    """
    output = [max(kw, 0) for plant in pool if (kw := plant.generation(now)) is not None]
    levels = [max(kw, plant.scheduled(at)) for plant, kw in zip(pool, given, strict=True) if kw is not None]
    found = dec_targets(pool, state, at, now) if len(pool) > 1 else None
    if not found or len(output) < len(pool) or len(levels) < len(pool):
        return opening(pool, state, at, now)
    used = list(map(min, output, levels))
    over = [kw - within for kw, within in zip(output, used, strict=True)]
    spare = found[0].kw - sum(used)
    if spare < -RESHARE_KW:
        own = [plant.scheduled(at) + plant.margin(Direction.DEC, at, state) for plant in pool]
        calls = units.apportion(-spare, [max(kw - its, 0) for kw, its in zip(used, own, strict=True)])
        return [kw - call if call else before for kw, call, before in zip(used, calls, levels, strict=True)]
    if min(spare, sum(over)) > RESHARE_KW:
        return [kw + loan for kw, loan in zip(levels, units.apportion(spare, over), strict=True)]
    return levels


def _after_standing(pool: Sequence[Plant], at: datetime) -> datetime:
    standing = (latest(plant.orders, at) for plant in pool)
    return max([at, *(order.issued_at + clock.SECOND for order in standing if order)])


def release(orders: Iterable[Order], at: datetime) -> list[Order]:
    """Return the Limit orders that run past `at`, cut off there."""
    released = []
    for order in orders:
        if is_ours(order) and order.stop > at and clock.hour_of(order.start) == clock.hour_of(at):
            # An order given after the event that ends it keeps one second, which covers no minute.
            stop = max(at, order.start + clock.SECOND)
            steps = tuple(replace(step, stop=min(step.stop or stop, stop)) for step in order.steps if step.start < stop)
            released.append(replace(order, steps=steps))
    return released


def past(pool: Sequence[Plant], events: Sequence[tuple[datetime, State]]) -> list[Order]:
    """Return the orders that a past hour's events call for, each from what was known when it would have been given."""
    news = {step.submitted_at for plant in pool for tag in plant.tags for step in tag.steps}
    news |= {tag.termination.submitted_at for plant in pool for tag in plant.tags if tag.termination}
    news |= {order.given_at for plant in pool for order in plant.orders if order.kind is OrderKind.CURTAILMENT}
    states, state = dict(events), State.NORMAL
    given: dict[tuple[str, str], Order] = {}
    for at in sorted({at for at in news if at and clock.hour_of(at) == clock.hour_of(events[0][0])} | states.keys()):
        state = states.get(at, state)
        if state.is_limit:
            known = [_with_orders(plant, given.values()).as_known_at(at) for plant in pool]
            orders = give(known, state, at) if at in states else revise(known, state, at)
        else:
            orders = release(given.values(), at)
        given |= {(order.resource, order.order_id): order for order in orders}
    return list(given.values())


def _with_orders(plant: Plant, orders: Iterable[Order]) -> Plant:
    return replace(plant, orders=[*plant.orders, *(order for order in orders if order.resource == plant.resource.name)])


def _minutes(at: datetime) -> list[datetime]:
    return [clock.instant(minute) for minute in range(clock.down(at), clock.down(clock.hour_of(at)) + clock.HOUR)]


def _order(plant: Plant, state: State, at: datetime, start: datetime, levels: Levels) -> Order:
    steps, minute = [], clock.down(start)
    for kw, run in groupby(levels):
        minute += len(list(run))
        if kw is not None:
            steps.append(OrderStep(start, clock.instant(minute), kw))
        start = clock.instant(minute)
    order_id = f"{PREFIX}L{-state - 1}-{at:%Y%m%dT%H%M%S}Z"
    return Order(
        order_id, plant.resource.name, OrderKind.LIMIT, Channel.SIGNAL, at, tuple(steps), Cause.OCBR, issuer=ISSUER
    )
