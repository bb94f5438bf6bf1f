"""Which of a resource's orders belong together, for its charges and for its timelines."""

from collections.abc import Iterable
from datetime import datetime

from portal.core import clock


def group(extents: Iterable[tuple[datetime, datetime, str]]) -> list[list[str]]:
    """Group (start, stop, order id) into episodes: orders that overlap, adjoin or share a scheduling interval.

    The allowance and the rounding belong to an interval, so no interval may be split between two charges.
    """
    groups: list[list[str]] = []
    reach = clock.EPOCH
    for start, stop, order_id in sorted(extents):
        if start > reach and clock.floor_to(clock.down(start), clock.INTERVAL) >= clock.up(reach):
            groups.append([])
        groups[-1].append(order_id)
        reach = max(reach, stop)
    return groups
