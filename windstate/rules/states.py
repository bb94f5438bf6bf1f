"""The nine wind states of DSO 216 (III.A)."""

from enum import IntEnum
from fractions import Fraction

from portal.core.facts import Direction, ReserveSample


class State(IntEnum):
    LIMIT_2 = -3
    LIMIT_1 = -2
    LIMIT_WARNING = -1
    NORMAL = 0
    CURTAIL_WARNING = 1
    CURTAIL_1 = 2
    CURTAIL_2_1 = 3
    CURTAIL_2_2 = 4
    CURTAIL_2_3 = 5

    @property
    def label(self) -> str:
        return _WORDS[self][0]

    @property
    def meaning(self) -> str:
        return _WORDS[self][1]

    @property
    def direction(self) -> Direction:
        return Direction.DEC if self < 0 else Direction.INC

    @property
    def is_level(self) -> bool:
        return abs(self) >= 2

    @property
    def is_limit(self) -> bool:
        return self <= -2

    @property
    def is_curtail(self) -> bool:
        return self >= 2

    @property
    def next_level(self) -> "State | None":
        return None if self in (State.LIMIT_2, State.CURTAIL_2_3) else State(self + sign(self.direction))


_CUT_AGAIN = "Tags are cut again, to generation plus Supplemental Service."
_WORDS = {
    State.LIMIT_2: ("Limit Level 2", "Wind plants must stay at or below schedule plus Supplemental Service."),
    State.LIMIT_1: ("Limit Level 1", "Wind plants must stay at or below their DEC targets."),
    State.LIMIT_WARNING: ("Limit Warning", "Wind is above its schedules. Output may be limited."),
    State.NORMAL: ("Normal", "The wind state asks for no action."),
    State.CURTAIL_WARNING: ("Curtail Warning", "Wind is below its schedules. Tags may be cut."),
    State.CURTAIL_1: ("Curtail Level 1", "Tags are cut to the plants' INC targets. Output need not change."),
    State.CURTAIL_2_1: ("Curtail Level 2.1", "Tags are cut to generation plus Supplemental Service."),
    State.CURTAIL_2_2: ("Curtail Level 2.2", _CUT_AGAIN),
    State.CURTAIL_2_3: ("Curtail Level 2.3", _CUT_AGAIN),
}


def sign(direction: Direction) -> int:
    return 1 if direction is Direction.INC else -1


def direction_of(sample: ReserveSample) -> Direction:
    return Direction.DEC if sample.balancing_kw < 0 else Direction.INC


def maximum(sample: ReserveSample) -> int:
    return sample.dec_max_kw if sample.balancing_kw < 0 else sample.inc_max_kw


def percent(sample: ReserveSample) -> Fraction:
    """Return the balancing reserves deployed, as a percentage of the maximum in their direction (VI.A).

    >>> from portal.core.clock import EPOCH
    >>> int(percent(ReserveSample(EPOCH, balancing_kw=-900_000, inc_max_kw=800_000, dec_max_kw=1_000_000)))
    90
    """
    return Fraction(100 * abs(sample.balancing_kw), maximum(sample))
