"""Holds the readings against the levels: Higher Of, Touch Line, excess and deficit (A.2, B.5, C.3)."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ftc.rules.levels import Levels
from ftc.rules.minutes import Minutes, Note, Rule
from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.series import Series, add_up, first_that
from portal.core.units import NONE


def judge(kind: ResourceKind, levels: Levels, readings: Series, frame: MinuteRange) -> Minutes:
    return judge_each(kind, levels, [(readings, frame)])[0]


def judge_each(kind: ResourceKind, levels: Levels, metered: Sequence[tuple[Series, MinuteRange]]) -> list[Minutes]:
    """As `judge`, for episodes whose levels lie end to end."""
    edges = list(accumulate((len(frame) for _, frame in metered), initial=0))
    parts = [slice(*each) for each in pairwise(edges)]
    minute = np.concatenate([frame.minutes for _, frame in metered])
    reading = np.concatenate([readings.minute_averages(frame.start, frame.stop) for readings, frame in metered])
    touches = reading <= levels.ordered  # NONE is above every level, so a missing minute is never a touch
    owed = _owed(levels, touches, edges[:-1])

    ramping = clock.ramps(minute)[0] & (levels.enforced != NONE)
    unearned = np.where(ramping, np.maximum(levels.enforced, levels.ramp_start), levels.enforced)
    earned = np.where(ramping, np.maximum(unearned, levels.ramp_end), unearned)
    level = np.where(owed, unearned, earned)
    rule = first_that(
        [level > unearned, level > levels.enforced, level < earned],
        [Rule.HIGHER_OF_END, Rule.HIGHER_OF_START, Rule.TOUCH_OWED],
        levels.rule,
    )

    if kind is ResourceKind.LOAD:
        pairs = zip(metered, parts, strict=True)
        over = np.concatenate([excess(kind, reading[at], its, level[at], frame) for (its, frame), at in pairs])
    else:
        over = _by_average(reading, level)
    whole = Minutes(
        minute=minute,
        reading=reading,
        ordered=levels.ordered,
        enforced=levels.enforced,
        higher_of=np.where(ramping, earned, NONE),
        level=level,
        floor=levels.floor,
        excess=over,
        deficit=np.where((reading != NONE) & (levels.floor != NONE), np.maximum(levels.floor - reading, 0), 0) * 60,
        rule=rule,
        order=levels.order,
        eased_by=levels.eased_by,
        floor_order=levels.floor_order,
        notes=levels.notes + owed * Note.TOUCH_OWED.value + (owed & touches) * Note.TOUCHED.value,
    ).columns()
    return [Minutes(*[values[part] for values in whole.values()]) for part in parts]


def _owed(levels: Levels, touches: Bools, firsts: list[int]) -> Bools:
    """Whether a touch is owed on entering each minute: the last drop is more recent than anything that clears it."""
    position = np.arange(len(touches))
    capped = levels.ordered_ceiling != NONE
    dropped = capped & (levels.ordered < levels.previous_ordered)
    cleared = ~capped | (levels.ordered > levels.previous_ordered)
    cleared[1:] |= touches[:-1]
    cleared[firsts] = True  # nothing is owed from another episode
    last_drop = np.maximum.accumulate(np.where(dropped, position, -1))
    # A drop in the minute after a touch is a new debt, so it wins that tie.
    last_clearing = np.maximum.accumulate(np.where(cleared & ~dropped, position, -1))
    owed: Bools = last_drop > last_clearing
    return owed


def excess(kind: ResourceKind, averages: Ints, readings: Series, level: Ints, frame: MinuteRange) -> Ints:
    """Each minute's kW-seconds above the level: a generator's by its average, and a load's reading by reading."""
    if kind is not ResourceKind.LOAD:
        return _by_average(averages, level)
    minute, seconds, kw = readings.pieces(frame.start * 60, 60, len(frame))
    return add_up(minute, np.maximum(kw - level[minute], 0) * seconds, len(frame))


def _by_average(averages: Ints, level: Ints) -> Ints:
    return np.where(averages != NONE, np.maximum(averages - level, 0), 0) * 60
