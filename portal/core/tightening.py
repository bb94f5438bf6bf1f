"""Whether an order asks a plant for more than the orders that it already has."""

from collections.abc import Iterable
from datetime import datetime

from portal.core.easing import likeness
from portal.core.facts import Order, OrderKind


def asks_more(order: Order, standing: Iterable[Order], now: datetime, by_percent: int = 0) -> bool:
    """Return whether, at some time from now on, the order is stricter than the standing ones like it, or is alone.

    A release, a reload and a rise ask for nothing more. Nor does a level that is within `by_percent` of the old one.
    """
    # The latest order sets the level, because it eases the earlier ones.
    alike = sorted((each for each in standing if likeness(each) == likeness(order)), key=lambda each: each.given_at)
    edges = {edge for each in (order, *alike) for step in each.steps for edge in (step.start, step.stop or each.stop)}
    sign = -1 if order.kind is OrderKind.REDISPATCH_UP else 1
    for at in {max(edge, now) for edge in edges}:
        if (kw := _level(order, at)) is not None:
            was = next((level for each in reversed(alike) if (level := _level(each, at)) is not None), None)
            if was is None or sign * (was - kw) * 100 > was * by_percent:
                return True
    return False


def _level(order: Order, at: datetime) -> int | None:
    return next((step.kw for step in order.steps if step.start <= at < (step.stop or order.stop)), None)
