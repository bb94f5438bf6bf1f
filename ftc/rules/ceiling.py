"""The ceiling that a set of orders puts on a resource (B.2, B.3, B.5.b)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ftc.rules.limits import OrderLimits
from portal.core.clock import Bools, Ints
from portal.core.units import NONE


def reliability_level(energy: Ints, curtailments: Ints) -> Ints:
    """Return the kW left on one curtailed tag: its lowest curtailment, or its energy if that is less (B.5.b.i).

    A 65 MW tag is curtailed to 53 MW from the second minute, and by another order to 37 MW in the third:

    >>> reliability_level(np.full(3, 65_000), np.array([[NONE, 53_000, 53_000], [NONE, NONE, 37_000]]))
    array([65000, 53000, 37000])
    """
    level: Ints = np.minimum(energy, curtailments.min(axis=0))
    return level


def tag_sum(uncurtailed: Ints, reliability_levels: Iterable[Ints]) -> Ints:
    """Return the kW of the approved, non-curtailed tags plus the reliability level of each curtailed tag (B.5.b.i).

    >>> tag_sum(np.array([20_000, 20_000]), [np.array([65_000, 53_000])])
    array([85000, 73000])
    """
    return sum(reliability_levels, uncurtailed)


def lowest_limit(limits: Ints) -> Ints:
    """Return the kW of the lowest generator limit, whether for OCBR, oversupply or congestion (B.5.b.ii and iii).

    Redispatch-down and load-shed orders count as limits.

    >>> lowest_limit(np.array([[80_000, 80_000], [NONE, 70_000]]))
    array([80000, 70000])
    """
    lowest: Ints = limits.min(axis=0, initial=NONE)
    return lowest


def binds(replaced: Bools, exempt: Bools, limit: Ints) -> Bools:
    """Return whether a curtailment holds the resource to its tag sum.

    It does not if its tag is replaced (B.4.a.iii). An exempt one binds only beside a limit (B.3), as in minute two:

    >>> binds(replaced=np.array([False, False]), exempt=np.array([True, True]), limit=np.array([NONE, 90_000]))
    array([False,  True])
    """
    multiple_orders: Bools = limit != NONE
    return ~replaced & (~exempt | multiple_orders)


def ceiling(limit: Ints, scheduled: Ints, binding: Bools) -> Ints:
    """Return the kW of the lowest order: the lowest limit, or the tag sum where any curtailment binds (B.2).

    >>> ceiling(limit=np.array([80_000, 80_000]), scheduled=np.full(2, 73_000), binding=np.array([[False, True]]))
    array([80000, 73000])
    """
    return np.where(binding.any(axis=0), np.minimum(limit, scheduled), limit)


class Combined(NamedTuple):
    """What a set of orders comes to in each minute."""

    ceiling: Ints
    tag_sum: Ints
    limits: Ints  # for each order, its kW if it is a limit in the set, and otherwise NONE
    binding: Bools  # for each order, whether it is a curtailment in the set that binds

    @property
    def level(self) -> Ints:
        """The ceiling or, where there is none, the tag sum."""
        return np.where(self.ceiling == NONE, self.tag_sum, self.ceiling)


def combine(orders: OrderLimits, counted: Bools | bool = True) -> Combined:
    """Apply the rules above to those of the `counted` orders that cover each minute."""
    chosen = orders.covers & counted
    kw = np.where(chosen, orders.kw, NONE)
    curtailed_tags = (reliability_level(orders.tag_energy[rows[0]], kw[rows]) for rows in orders.rows_by_tag)
    scheduled = tag_sum(orders.uncurtailed, curtailed_tags)
    limits = np.where(orders.is_direct, kw, NONE)
    limit = lowest_limit(limits)
    binding = chosen & orders.is_curtailment & binds(orders.replaced, orders.exempt, limit)
    return Combined(ceiling(limit, scheduled, binding), scheduled, limits, binding)
