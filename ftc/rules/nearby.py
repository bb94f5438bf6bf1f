"""Which of a resource's orders and tag steps can bear on each episode."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from operator import attrgetter

from ftc.rules import episodes
from portal.core import clock
from portal.core.facts import Order, Tag
from portal.core.minute_range import MinuteRange
from portal.core.tags import CodeOf, code, names


def orders_and_tags(
    orders: Iterable[Order], tags: Iterable[Tag], frames: Sequence[MinuteRange], code_of: CodeOf = code
) -> tuple[list[list[Order]], list[list[Tag]]]:
    """Return each frame's orders, earliest given first, and its tags, with just the steps that bear on it.

    The frames must be in time order.
    """
    contexts = list(map(episodes.context, frames))
    starts, stops = [clock.instant(each.start) for each in contexts], [clock.instant(each.stop) for each in contexts]

    def reached(start: datetime, stop: datetime) -> Sequence[int]:
        if start >= stops[-1] or stop <= starts[0]:
            return ()
        return range(bisect_right(stops, start), bisect_left(starts, stop))

    its_orders: list[list[Order]] = [[] for _ in frames]
    curtailed_in = defaultdict(list)
    for order in sorted(orders, key=episodes.as_given):
        for index in reached(order.start, order.stop):
            its_orders[index].append(order)
            if order.tag_id:
                curtailed_in[order.tag_id].append(index)

    its_tags: list[list[Tag]] = [[] for _ in frames]
    for tag in sorted(tags, key=attrgetter("tag_id")):
        steps = defaultdict(list)
        for step in tag.steps:
            near: Iterable[int] = reached(step.start, step.stop)
            if step.reason:  # a request names a curtailed tag wherever in time its own steps lie
                named = (its for tag_id, its in curtailed_in.items() if names(step.reason, tag_id, code_of))
                near = set(near).union(*named)
            for index in near:
                steps[index].append(step)
        for index, its in steps.items():
            its_tags[index].append(Tag(tag.tag_id, tag.resource, tuple(its), tag.termination))
    return its_orders, its_tags
