"""Only one fact crosses a change of owner: the resource's level in the other half of the ramp through that midnight.

Without it, Higher Of would take the other side for 0 MW, and bill a ramp that the practice allows.
"""

from datetime import datetime

import numpy as np

from ftc.rules import episodes
from ftc.rules.ceiling import combine
from ftc.rules.limits import order_limits
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.schedules import after_curtailments
from portal.core.tariff import RESPONSE_MINUTES, Tariff
from portal.records import queries
from portal.records.models import Resource

_HALF = clock.LONGEST_HALF_RAMP
_REASON = "Not a real request. It is the resource's level on the other side of its change of owner."


def adjoining(resource: Resource, start: datetime, stop: datetime, tariff: Tariff) -> list[facts.Tag]:
    """Return a stand-in tag for each end of the tenure that the span reaches across."""
    found, others = [], Resource.objects.filter(name=resource.name)
    if (at := resource.held_from) and start < at < stop:
        minute = clock.down(at)
        found.append(_stand_in(others.get(held_until=at), MinuteRange(minute - _HALF, minute), minute, tariff))
    if (at := resource.held_until) and start < at < stop:
        minute = clock.down(at)
        found.append(_stand_in(others.get(held_from=at), MinuteRange(minute, minute + _HALF), minute - _HALF, tariff))
    return found


def _stand_in(other: Resource, half: MinuteRange, judged_from: int, tariff: Tariff) -> facts.Tag:
    """Return the other owner's level as a tag, from the orders known at `judged_from`, our half's first minute."""
    frame = episodes.context(half)
    span = clock.instant(frame.start), clock.instant(frame.stop)
    orders = queries.orders(other, *span)
    tags = queries.tags(other, *span, naming={order.tag_id for order in orders if order.tag_id})
    at = half.minutes - frame.start
    if orders:
        response = tariff.at(RESPONSE_MINUTES, judged_from)
        known = np.array([[clock.up(order.given_at) + response <= judged_from] for order in orders])
        limits = order_limits(facts.ResourceKind(other.kind), orders, tags, frame, tariff).at(at)
        foreseen, ordered = combine(limits, known).level, combine(limits).level
    else:
        schedules = after_curtailments(tags, [], frame, tariff)
        foreseen = ordered = sum((each.energy[at] for each in schedules), np.zeros(_HALF, np.int64))
    pieces = [(half.start, half.stop, foreseen[0 if half.stop == judged_from else -1])]
    if half.stop == judged_from and ordered[-1] != foreseen[0]:
        # A touch is owed after a drop from the minute before, so that minute must be exact.
        pieces = [(half.start, half.stop - 1, foreseen[0]), (half.stop - 1, half.stop, ordered[-1])]
    steps = (facts.TagStep(clock.instant(a), clock.instant(b), int(kw), reason=_REASON) for a, b, kw in pieces)
    return facts.Tag(f"Handover {clock.wall(clock.instant(half.start), '%Y-%m-%d %H:%M')}", other.name, tuple(steps))
