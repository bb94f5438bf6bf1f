"""Each order's effective limit in each minute, after reloads, late changes and replacements."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ftc.rules.replacements import replacements
from portal.core.clock import Bools, Ints
from portal.core.easing import ease
from portal.core.facts import Cause, Order, OrderKind, ResourceKind, Tag
from portal.core.minute_range import MinuteRange
from portal.core.schedules import schedule
from portal.core.tags import CodeOf, code
from portal.core.tariff import OCBR_EXEMPT, OMP_LIMITS_COUNT, Tariff

# These orders limit the resource directly, whereas a curtailment limits one of its tags.
DIRECT = (OrderKind.LIMIT, OrderKind.REDISPATCH_DOWN, OrderKind.LOAD_SHED)


class OrderLimits(NamedTuple):
    """Each array has a row for each order, and a column for each minute unless its note says otherwise."""

    is_direct: Bools  # these three have one column
    is_curtailment: Bools
    is_floor: Bools
    rows_by_tag: list[list[int]]  # for each curtailed tag, the rows of its curtailments
    uncurtailed: Ints  # one row: the sum of the tags that no order curtails
    kw: Ints  # after easing
    eased_by: Ints  # the row of the later order that eased it, or -1
    stepped: Bools  # the minute lies inside one of the order's steps
    covers: Bools  # it does, the order counts, and a curtailment really takes something from its tag
    exempt: Bools  # this and the rest concern only curtailments
    tag_energy: Ints
    held: Bools  # a late change to the tag was skipped
    named: Bools  # a replacement names the tag
    replaced: Bools

    def at(self, columns: Ints) -> "OrderLimits":
        """Return the limits in just those minutes, which are given by their position."""
        unchanging = self.is_direct, self.is_curtailment, self.is_floor, self.rows_by_tag
        by_minute = self.uncurtailed, self.kw, self.eased_by, self.stepped, self.covers
        of_tags = self.exempt, self.tag_energy, self.held, self.named, self.replaced
        taken: list[Any] = [values.take(columns, axis=-1) for values in (*by_minute, *of_tags)]
        return OrderLimits(*unchanging, *taken)


def counts(order: Order, tariff: Tariff, minute: int) -> bool:
    """Return whether an order counts (A.2). All do, whoever issued them (B.4.e), except early oversupply limits."""
    return (order.kind, order.cause) != (OrderKind.LIMIT, Cause.OMP) or tariff.at(OMP_LIMITS_COUNT, minute)


def is_exempt(order: Order, kind: ResourceKind, tariff: Tariff, minute: int) -> bool:
    """Return whether an order is an OCBR curtailment of a kind of resource that B.3 exempts."""
    return (order.kind, order.cause) == (OrderKind.CURTAILMENT, Cause.OCBR) and kind in tariff.at(OCBR_EXEMPT, minute)


def order_limits(
    kind: ResourceKind,
    orders: Sequence[Order],
    tags: Sequence[Tag],
    frame: MinuteRange,
    tariff: Tariff,
    code_of: CodeOf = code,
) -> OrderLimits:
    """Work out the limits of one resource's orders over a frame of whole clock hours."""
    eased = ease(orders, frame)
    covers, exempt, held, named, replaced = np.zeros((5, len(orders), len(frame)), np.bool_)
    for start, stop in tariff.periods(frame.start, frame.stop):
        period = slice(start - frame.start, stop - frame.start)
        for row, order in enumerate(orders):
            covers[row, period] = counts(order, tariff, start)
            exempt[row, period] = is_exempt(order, kind, tariff, start)
    is_curtailment = _of_kind(orders, OrderKind.CURTAILMENT)
    covers &= eased.stepped & ~is_curtailment

    # B.4.b: a tag that is terminated 20 minutes or less before a curtailed hour keeps its energy, so its curtailment
    # still covers that hour. B.4.c: a tag that is terminated earlier has no energy, so its curtailment covers nothing.
    # The wind rules share this arithmetic, so it is in `portal.core.schedules`: see `late_from` there.
    schedules = [schedule(tag, orders, eased, frame, tariff) for tag in tags]
    uncurtailed, tag_energy = np.zeros(len(frame), np.int64), np.zeros_like(eased.kw)
    for tag, is_named, is_replaced in zip(schedules, *replacements(schedules, frame, code_of), strict=True):
        if not tag.rows:
            uncurtailed += tag.energy
        for row, its_minutes in zip(tag.rows, tag.covers, strict=True):
            covers[row], tag_energy[row], held[row] = its_minutes, tag.energy, tag.held
            named[row], replaced[row] = is_named, is_replaced
    return OrderLimits(
        is_direct=_of_kind(orders, *DIRECT),
        is_curtailment=is_curtailment,
        is_floor=_of_kind(orders, OrderKind.REDISPATCH_UP),
        rows_by_tag=[tag.rows for tag in schedules if tag.rows],
        uncurtailed=uncurtailed,
        kw=eased.kw,
        eased_by=eased.by,
        stepped=eased.stepped,
        covers=covers,
        exempt=exempt,
        tag_energy=tag_energy,
        held=held,
        named=named,
        replaced=replaced,
    )


def _of_kind(orders: Sequence[Order], *kinds: OrderKind) -> Bools:
    return np.array([order.kind in kinds for order in orders], np.bool_)[:, None]
