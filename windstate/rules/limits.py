"""A Limit level as dispatch orders: given at the event, given again when a target moves, and released."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import groupby

from portal.core import clock
from portal.core.facts import Cause, Channel, Order, OrderKind, OrderStep
from windstate.rules.states import State
from windstate.rules.targets import Plant, dec_targets

ISSUER, PREFIX = "DSO 216", "DSO216-"
# A group's shares move only when the old ones overstate its excess by more than this. Over a whole interval it comes
# to the 100 kWh allowance, and it keeps a group that hovers at its target from getting an order every minute.
RESHARE_KW = 400


def is_ours(order: Order) -> bool:
    return order.issuer == ISSUER and order.order_id.startswith(PREFIX)


def latest(orders: Iterable[Order], at: datetime) -> Order | None:
    """The last Limit order that runs in this hour past `at`."""
    live = [o for o in orders if is_ours(o) and o.stop > at and clock.hour_of(o.start) == clock.hour_of(at)]
    return max(live, key=lambda order: order.issued_at, default=None)


def level(order: Order, at: datetime) -> int:
    return next((step.kw for step in reversed(order.steps) if step.start <= at), order.steps[0].kw)


def give(pool: Sequence[Plant], state: State, at: datetime) -> list[Order]:
    """An order for each member, to the top of the hour, with a step wherever its target is known to change."""
    return [_order(plant, state, at, at, levels) for plant, levels in zip(pool, _plan(pool, state, at), strict=True)]


def revise(pool: Sequence[Plant], state: State, at: datetime) -> list[Order]:
    """New orders where a target is no longer what was ordered. A rise applies at once, a drop in ten minutes."""
    standing = [latest(plant.orders, at) for plant in pool]
    at = max([at, *(order.issued_at + clock.SECOND for order in standing if order)])
    if any(order and order.stop <= at for order in standing):
        return []
    plan = _plan(pool, state, at)
    given = [[level(order, max(minute, at)) for minute in _minutes(at)] if order else None for order in standing]
    ordered = [levels for levels in given if levels]
    if len(ordered) == len(pool) and _totals(ordered) == _totals(plan) and not _unfair(pool, ordered, at):
        return []
    # From the start of the minute, because only whole minutes are eased.
    start = clock.instant(clock.down(at))
    return [
        _order(plant, state, at, start, levels)
        for plant, levels, before in zip(pool, plan, given, strict=True)
        if levels != before
    ]


def release(orders: Iterable[Order], at: datetime) -> list[Order]:
    """Those of the Limit orders that run past `at`, cut off there."""
    released = []
    for order in orders:
        if is_ours(order) and order.stop > at and clock.hour_of(order.start) == clock.hour_of(at):
            # An order given after the event that ends it keeps one second, which covers no minute.
            stop = max(at, order.start + clock.SECOND)
            steps = tuple(replace(step, stop=min(step.stop or stop, stop)) for step in order.steps if step.start < stop)
            released.append(replace(order, steps=steps))
    return released


def past(pool: Sequence[Plant], events: Sequence[tuple[datetime, State]]) -> list[Order]:
    """The orders that one past hour's events call for, each from what was known when it would have been given."""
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


def _plan(pool: Sequence[Plant], state: State, at: datetime) -> list[list[int]]:
    """For each member, its level in each minute that is left of the hour."""
    by_minute = [dec_targets(pool, state, max(minute, at), metered_at=at) for minute in _minutes(at)]
    return [[targets[index].share_kw for targets in by_minute] for index in range(len(pool))]


def _totals(levels: list[list[int]]) -> list[int]:
    return [sum(minute) for minute in zip(*levels, strict=True)]


def _unfair(pool: Sequence[Plant], ordered: list[list[int]], at: datetime) -> bool:
    """Whether members are over their shares by more than the group is over its target: netting is the group's point."""
    over = [
        kw - levels[0] for plant, levels in zip(pool, ordered, strict=True) if (kw := plant.generation(at)) is not None
    ]
    return len(over) == len(pool) and sum(max(kw, 0) for kw in over) > max(sum(over), 0) + RESHARE_KW


def _order(plant: Plant, state: State, at: datetime, start: datetime, levels: list[int]) -> Order:
    steps, minute = [], clock.down(at)
    for kw, run in groupby(levels):
        minute += len(list(run))
        steps.append(OrderStep(start, clock.instant(minute), kw))
        start = clock.instant(minute)
    order_id = f"{PREFIX}L{-state - 1}-{at:%Y%m%dT%H%M%S}Z"
    return Order(
        order_id, plant.resource.name, OrderKind.LIMIT, Channel.SIGNAL, at, tuple(steps), Cause.OCBR, issuer=ISSUER
    )
