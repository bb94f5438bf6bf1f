"""An order's MW in each minute, after later orders have eased it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from portal.core.clock import Bools, Ints
from portal.core.facts import Order, OrderKind
from portal.core.minute_range import MinuteRange


@dataclass(frozen=True, slots=True)
class Eased:
    """One row for each order and one column for each minute of a frame."""

    stepped: Bools  # the minute lies wholly inside one of the order's steps
    kw: Ints
    by: Ints  # the row of the later order that set `kw`, or -1


def likeness(order: Order) -> tuple[str, ...]:
    if order.kind is OrderKind.CURTAILMENT:
        return order.kind, order.tag_id, order.issuer
    return order.kind, order.resource, order.cause


def ease(orders: Sequence[Order], frame: MinuteRange) -> Eased:
    shape = len(orders), len(frame)
    stepped, own = np.zeros(shape, np.bool_), np.zeros(shape, np.int64)
    alike = defaultdict(list)
    for row, order in enumerate(orders):
        alike[likeness(order)].append(row)
        for step in order.steps:
            minutes = frame.whole_minutes(step.start, step.stop or order.stop)
            stepped[row, minutes], own[row, minutes] = True, step.kw

    kw, by = own.copy(), np.full(shape, -1, np.int64)
    for rows in alike.values():
        if len(rows) == 1:
            continue
        # A floor eases downward, so its kW are negated to let one comparison serve every kind.
        sign = -1 if orders[rows[0]].kind is OrderKind.REDISPATCH_UP else 1
        easiest, easiest_row = np.full(len(frame), np.iinfo(np.int64).min), np.full(len(frame), -1)
        latest_first = sorted(rows, key=lambda row: orders[row].given_at, reverse=True)
        for _, group in groupby(latest_first, key=lambda row: orders[row].given_at):
            together = list(group)  # orders given at one instant do not ease each other
            for row in together:
                eased = stepped[row] & (easiest > sign * own[row])
                kw[row, eased], by[row, eased] = sign * easiest[eased], easiest_row[eased]
            for row in together:
                easier = stepped[row] & (sign * own[row] > easiest)
                easiest[easier], easiest_row[easier] = sign * own[row, easier], row
    return Eased(stepped, kw, by)
