"""Which rule and which order account for each minute's level. Nothing here decides a number."""

from collections.abc import Sequence

import numpy as np

from ftc.rules.ceiling import Combined
from ftc.rules.limits import OrderLimits
from ftc.rules.minutes import Note, Rule
from portal.core.clock import Bools, Ints
from portal.core.facts import Cause, Order, OrderKind
from portal.core.units import NONE


def governing(orders: Sequence[Order], limits: OrderLimits, in_force: Bools, enforced: Combined) -> tuple[Ints, Ints]:
    """Return each minute's rule, and the row of the order that it rests on, or -1.

    The first rule below that holds for any order applies, and the first such order governs.
    """
    cuts = np.where(enforced.binding, limits.tag_energy - limits.kw, -1)
    floors = np.where(in_force & limits.is_floor, limits.kw, -1)
    holds = {
        Rule.LIMIT: (enforced.limits != NONE) & (enforced.limits == enforced.ceiling),
        Rule.TAG_SUM: enforced.binding & (cuts == cuts.max(axis=0)),
        Rule.FLOOR: (floors >= 0) & (floors == floors.max(axis=0)),
        Rule.RESPONSE_TIME: limits.covers & ~in_force,
        Rule.REPLACED: limits.covers & limits.replaced,
        Rule.OCBR_EXEMPT: limits.covers & limits.exempt,
        Rule.NOTHING_CUT: limits.stepped & limits.is_curtailment,
        Rule.OMP_NOT_COUNTED: limits.stepped,
    }
    table = np.concatenate(list(holds.values()))  # for each rule in turn, a row for each order
    rules = np.array([int(_kind_of_limit(o) if rule is Rule.LIMIT else rule) for rule in holds for o in orders])
    first, found = table.argmax(axis=0), table.any(axis=0)
    return np.where(found, rules[first], int(Rule.NO_ORDER)), np.where(found, first % len(orders), -1)


def _kind_of_limit(order: Order) -> Rule:
    if order.kind is OrderKind.LOAD_SHED:
        return Rule.LOAD_SHED
    if order.kind is OrderKind.REDISPATCH_DOWN:
        return Rule.REDISPATCH_DOWN
    return Rule.CONGESTION_LIMIT if order.cause is Cause.CONGESTION else Rule.LIMIT


def notes(limits: OrderLimits, in_force: Bools, enforced: Combined) -> dict[Note, Bools]:
    """Return the minutes to which each note about the orders applies."""
    standing = in_force & limits.is_curtailment & ~limits.replaced & (enforced.ceiling != NONE)
    uneased_limits = ((enforced.limits != NONE) & (limits.eased_by < 0)).sum(axis=0)
    return {
        Note.RESPONDING: (limits.covers & ~in_force).any(axis=0),
        Note.LOWEST_OF_SEVERAL: uneased_limits + enforced.binding.any(axis=0) > 1,  # curtailments count as one
        Note.EXEMPTION_LOST: (standing & limits.exempt).any(axis=0),
        Note.LATE_CHANGE: (standing & limits.held).any(axis=0),
        Note.SHORT_REPLACEMENT: (standing & limits.named).any(axis=0),
    }
