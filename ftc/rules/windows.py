"""When an order's FTC Window opens (B.1, C.1)."""

from collections.abc import Callable

from portal.core import clock
from portal.core.facts import Channel, Order
from portal.core.tariff import RESPONSE_MINUTES, Tariff

WindowOf = Callable[[Order, int], int]  # `ftc_window`, or another reading of it


def ftc_window(order: Order, response: int) -> int:
    """Return the first minute of the order's FTC Window, for a response time in minutes (B.1).

    Minutes count from the Unix epoch. In example 4 of B.1.d, an e-Tag issued at :38 starts at :45 and is approved at
    :42, so its window opens at :52.

    >>> from portal.core.facts import OrderKind, OrderStep
    >>> at = clock.instant
    >>> steps = (OrderStep(at(45), at(60), kw=53_000),)
    >>> ftc_window(Order("4", "Plant", OrderKind.CURTAILMENT, Channel.ETAG, at(38), steps, approved_at=at(42)), 10)
    52
    """
    start, given = clock.up(order.start), clock.up(order.given_at)  # B.1: times round up to the next minute
    if order.channel is not Channel.ETAG:
        return max(given + response, start)  # B.1.a and b: from the time of the call or signal
    if starts_on_boundary(order):
        return max(start + clock.half_ramp(start), given + response)  # B.1.c.i: the ramp's end, if that is later
    return max(start, given) + response  # B.1.c and c.ii: from the later of the start and the approval


def starts_on_boundary(order: Order) -> bool:
    return clock.down(order.start) == clock.up(order.start) and clock.up(order.start) % clock.INTERVAL == 0


def window(order: Order, tariff: Tariff, window_of: WindowOf = ftc_window) -> int:
    """Return the first minute that is in the order's FTC Window under the response time in effect in that minute."""
    for start, stop in tariff.periods(clock.up(order.start), ftc_window(order, clock.DAY) + 1):
        minute = max(start, window_of(order, tariff.at(RESPONSE_MINUTES, start)))
        if minute < stop:
            break
    return minute
