"""When an order's FTC Window opens (B.1, C.1)."""

from portal.core import clock
from portal.core.facts import Channel, Order
from portal.core.tariff import RESPONSE_MINUTES, Tariff


def opens(order: Order, response: int) -> int:
    """The window's first minute, for a response time in minutes."""
    start, given = clock.up(order.start), clock.up(order.given_at)
    if order.channel is not Channel.ETAG:
        return max(given + response, start)
    if starts_on_boundary(order):
        return max(start + clock.half_ramp(start), given + response)
    return max(start, given) + response


def starts_on_boundary(order: Order) -> bool:
    return clock.down(order.start) == clock.up(order.start) and clock.up(order.start) % clock.INTERVAL == 0


def window(order: Order, tariff: Tariff) -> int:
    """The first minute at which the order's response time, as the tariff has it in that minute, is over."""
    for start, stop in tariff.periods(clock.up(order.start), opens(order, clock.DAY) + 1):
        minute = max(start, opens(order, tariff.at(RESPONSE_MINUTES, start)))
        if minute < stop:
            break
    return minute
