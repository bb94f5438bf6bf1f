"""The readings held against the levels: Higher Of, Touch Line, excess and deficit (A.2, B.5, C.3)."""

import numpy as np

from ftc.rules.levels import Levels
from ftc.rules.minutes import Minutes, Note, Rule, as_flags
from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.series import Series, add_up
from portal.core.units import NONE


def in_higher_of_period(minutes: Ints) -> Bools:
    """Return whether each minute is in a ramp (A.2.a.ii). Only these minutes of an hour are not:

    >>> np.flatnonzero(~in_higher_of_period(np.arange(60)))
    array([20, 21, 22, 23, 24, 35, 36, 37, 38, 39])
    """
    return clock.ramps(minutes)[0]


def higher_of(enforced: Ints, ramp_start: Ints, ramp_end: Ints) -> Ints:
    """Return the higher of the kW at the ramp's start and at its end, and never less than the enforced level (A.2.a).

    >>> higher_of(enforced=np.array([50_000]), ramp_start=np.array([50_000]), ramp_end=np.array([80_000]))
    array([80000])
    """
    highest: Ints = np.maximum(enforced, np.maximum(ramp_start, ramp_end))
    return highest


def touches(averages: Ints, ordered: Ints) -> Bools:
    """Return whether each one-minute average is at or below the ordered level, in kW (A.2.b). A gap is no touch.

    >>> touches(np.array([50_001, 50_000, NONE]), ordered=np.full(3, 50_000))
    array([False,  True, False])
    """
    return averages <= ordered


def touch_line(change: Ints, has_ceiling: Bools, touched: Bools, owed: bool = False) -> Bools:
    """Return whether a touch is owed on entering each minute (A.2.b).

    `change` is the ordered level less the previous minute's, in kW. Here it drops by 30 MW in the second minute, and
    the generator touches it in the third:

    >>> touch_line(np.array([0, -30_000, 0, 0]), np.full(4, True), touched=np.array([False, False, True, False]))
    array([False,  True,  True, False])
    """
    found = []
    for kw, capped, touch in zip(change.tolist(), has_ceiling.tolist(), touched.tolist(), strict=True):
        if kw > 0 or not capped:
            owed = False
        elif kw < 0:  # a down ramp
            owed = True
        found.append(owed)
        if touch:
            owed = False
    return np.array(found, np.bool_)


def ftc_level(enforced: Ints, ramp_start: Ints, ramp_end: Ints, in_ramp: Bools, touch_owed: Bools) -> Ints:
    """Return the kW above which output is charged (B.5.b): the enforced level, or Higher Of inside a ramp.

    The ramp's end counts from the start of the ramp or from the touch, whichever is later (A.2.a.i). The second
    generator of A.3 is held to 50 MW until it has touched, and may then ramp up to 80 MW:

    >>> low, high = np.full(3, 50_000), np.full(3, 80_000)
    >>> ftc_level(low, low, high, in_ramp=np.array([False, True, True]), touch_owed=np.array([True, True, False]))
    array([50000, 50000, 80000])
    """
    earned_end = np.where(touch_owed, enforced, ramp_end)
    return np.where(in_ramp, higher_of(enforced, ramp_start, earned_end), enforced)


def excess(kind: ResourceKind, averages: Ints, readings: Series, level: Ints, frame: MinuteRange) -> Ints:
    """Return each minute's kW-seconds above the FTC Level.

    A load is judged reading by reading (C.3), and a generator by its one-minute average (B.5.c):

    >>> excess(ResourceKind.WIND, np.array([51_000, 49_000]), Series.of(), np.full(2, 50_000), MinuteRange(0, 2))
    array([60000,     0])
    """
    if kind is ResourceKind.LOAD:
        minute, seconds, kw = readings.pieces(frame.start * 60, 60, len(frame))
        return add_up(minute, np.maximum(kw - level[minute], 0) * seconds, len(frame))
    return np.where(averages != NONE, np.maximum(averages - level, 0) * 60, 0)


def deficit(averages: Ints, floor: Ints) -> Ints:
    """Return each minute's kW-seconds below the floor of a redispatch-up order (B.5.d).

    >>> deficit(np.array([89_000, 91_000, NONE]), floor=np.full(3, 90_000))
    array([60000,     0,     0])
    """
    return np.where((averages != NONE) & (floor != NONE), np.maximum(floor - averages, 0) * 60, 0)


def judge(kind: ResourceKind, levels: Levels, readings: Series, frame: MinuteRange, was_owed: bool = False) -> Minutes:
    """Apply the rules above to one episode's minutes. A touch `was_owed` only if the episode began before them."""
    minute = frame.minutes
    averages = readings.minute_averages(frame.start, frame.stop)  # B.5.a: a longer reading stands for each minute
    touched = touches(averages, levels.ordered)
    owed = touch_line(levels.ordered - levels.previous_ordered, levels.ordered_ceiling != NONE, touched, was_owed)
    in_ramp = in_higher_of_period(minute) & (levels.enforced != NONE)
    level = ftc_level(levels.enforced, levels.ramp_start, levels.ramp_end, in_ramp, owed)
    if_touched = higher_of(levels.enforced, levels.ramp_start, levels.ramp_end)

    rule = levels.rule.copy()  # each line below overrides those before it
    rule[in_ramp & (level < if_touched)] = Rule.TOUCH_OWED.value
    rule[level > levels.enforced] = Rule.HIGHER_OF_START.value
    rule[level > np.maximum(levels.enforced, levels.ramp_start)] = Rule.HIGHER_OF_END.value
    return Minutes(
        minute=minute,
        reading=averages,
        ordered=levels.ordered,
        enforced=levels.enforced,
        higher_of=np.where(in_ramp, if_touched, NONE),
        level=level,
        floor=levels.floor,
        excess=excess(kind, averages, readings, level, frame),
        deficit=deficit(averages, levels.floor),
        rule=rule,
        order=levels.order,
        eased_by=levels.eased_by,
        floor_order=levels.floor_order,
        notes=levels.notes + as_flags({Note.TOUCH_OWED: owed, Note.TOUCHED: owed & touched}),
    )
