"""Episodes: the groups into which one resource's orders fall. Each episode is one charge."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from portal.core import clock
from portal.core.episodes import group as group
from portal.core.facts import Order
from portal.core.minute_range import MinuteRange


class Checkpoint(NamedTuple):
    """All that an episode carries past the start of an hour, so that the rest of it can be judged alone."""

    minute: int
    cents: int  # charged until then
    missing_minutes: int
    touch_owed: bool


FROM_THE_START = Checkpoint(0, 0, 0, False)


@dataclass(frozen=True, slots=True)
class Episode:
    orders: tuple[Order, ...]  # in the order in which they were given
    since: Checkpoint = FROM_THE_START  # only guidance takes an episode up part way. A charge judges all of it

    @property
    def start(self) -> datetime:
        return min(order.start for order in self.orders)

    @property
    def stop(self) -> datetime:
        return max(order.stop for order in self.orders)

    @property
    def is_open(self) -> bool:
        return any(order.is_open for order in self.orders)

    def frame(self, metered_until: datetime | None) -> MinuteRange:
        """Return the minutes to judge. An order that is not yet released is judged as far as the readings go."""
        start, stop = max(clock.up(self.start), self.since.minute), clock.down(self.stop)
        if self.is_open:
            stated = max(clock.down(order.steps[-1].stop or order.steps[-1].start) for order in self.orders)
            stop = min(stop, max(stated, clock.up(metered_until) if metered_until else stated))
        return MinuteRange(start, max(start, stop))


def as_given(order: Order) -> tuple[datetime, str]:
    return order.given_at, order.order_id


def episodes(orders: Iterable[Order]) -> list[Episode]:
    by_id = {order.order_id: order for order in orders}
    groups = group((order.start, order.stop, order.order_id) for order in by_id.values())
    return [Episode(tuple(sorted((by_id[order_id] for order_id in ids), key=as_given))) for ids in groups]


def context(judged: MinuteRange) -> MinuteRange:
    """Return the minutes whose tags and orders bear on `judged`: its ramps, out to whole hours for lateness."""
    return MinuteRange(
        clock.floor_to(judged.start - clock.LONGEST_HALF_RAMP, clock.HOUR),
        clock.ceil_to(judged.stop + clock.LONGEST_HALF_RAMP, clock.HOUR),
    )


def reach(changed: MinuteRange) -> MinuteRange:
    """Return the minutes whose result a change to tags or orders in `changed` can affect. It inverts `context`."""
    return MinuteRange(
        clock.floor_to(changed.start, clock.HOUR) - clock.LONGEST_HALF_RAMP,
        clock.ceil_to(changed.stop, clock.HOUR) + clock.LONGEST_HALF_RAMP,
    )
