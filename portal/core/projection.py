"""Whether a resource will meet its order in time, in figures and in words. The FTC rules fill the figures in."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from portal.core import clock, units

Path = tuple[tuple[int, int], ...]  # the corners of a line, as epoch second and kW


@dataclass(frozen=True, slots=True)
class Projection:
    at: datetime
    is_load: bool
    is_floor: bool
    level_kw: int  # the order's own level
    gap_kw: int  # how far the last reading is on the wrong side of it. Zero or less complies
    deadline: datetime | None  # from when the rules count the gap. None: they never would
    window_at: datetime | None  # when the level is first enforced, which Higher Of can put before the deadline
    needed_kw_per_minute: int | None  # None: the deadline has passed
    pace_kw_per_minute: int | None  # toward the level. 0: no steady movement. None: too few readings
    follows_pace: bool  # otherwise the projection is that output stays as it is
    miss_kw: int  # the projected gap at the deadline, or the gap now if that has passed
    reached_at: datetime | None  # when the projected path reaches the level, if it does within the hour
    on_course: bool
    interval: datetime  # the scheduling interval of the deadline, or the present one if that is later
    interval_charge: Decimal
    at_stake: Decimal  # what the projected path adds to the penalty so far
    until: datetime  # the end of the orders, or an hour on
    needed_path: Path
    projected_path: Path

    @property
    def is_overdue(self) -> bool:
        return self.needed_kw_per_minute is None

    @property
    def must_move(self) -> bool:
        return self.needed_kw_per_minute != 0

    @property
    def sentence(self) -> str:
        return " ".join(filter(None, [self.action, self.pace_text, self.outcome]))

    @property
    def action(self) -> str:
        if self.gap_kw <= 0:
            room = f"{units.live_mw_down(-self.gap_kw)} {'above' if self.is_floor else 'below'}"
            return f"You are {room if self.gap_kw <= -100 else 'at'} the level."
        verb = "Raise output" if self.is_floor else "Shed" if self.is_load else "Cut"
        when = " now" if self.is_overdue else f" by {_time(self.deadline)}" if self.deadline else ""
        return f"{verb} {units.live_mw_up(self.gap_kw)} more{when}."

    @property
    def pace_text(self) -> str:
        pace = self.pace_kw_per_minute
        if not self.must_move:
            is_closing = pace and 0 <= -self.gap_kw < -pace * 10  # it would be at the level in ten minutes
            moving = "falling" if self.is_floor else "rising"
            return f"{self._noun.capitalize()} is {moving} {_rate(pace)} MW/min." if pace and is_closing else ""
        need = f"You need {units.live_mw_up(self.needed_kw_per_minute)}/min" if self.needed_kw_per_minute else ""
        if pace is None:
            return f"{need}, and your pace is not known yet." if need else "Your pace is not known yet."
        if pace > 0:
            doing = f"doing {_rate(pace)}{'' if need else ' MW/min'}"
        else:
            doing = f"going the wrong way at {_rate(pace)} MW/min" if pace else "not yet moving steadily"
        return f"{need or 'You'}{' and' if need else ''} are {doing}."

    @property
    def outcome(self) -> str:
        basis = "At this pace" if self.follows_pace else f"If {self._noun} stays as it is,"
        if not self.must_move:
            return f"{basis} you comply." if self.gap_kw <= 0 else "The order stands, but the rules count none of this."
        if self.reached_at and (self.on_course or self.is_overdue):
            result = f"{basis} you reach the level at {_time(self.reached_at)}"
        elif self.on_course:
            result = f"{basis} you stay within what the ramp allows"
        else:
            result = f"{basis} you are {units.live_mw_up(self.miss_kw)} {'short' if self.is_floor else 'over'}"
        if self.on_course:
            return f"{result}, in time."
        which = "this interval" if self.interval <= self.at else f"in the {clock.wall(self.interval, '%H:%M')} interval"
        return f"{result}, {about(self.interval_charge) if self.interval_charge else 'with no charge'} {which}."

    @property
    def _noun(self) -> str:
        return "load" if self.is_load else "output"


@dataclass(frozen=True, slots=True)
class Saving:
    """What one step on a curtailed tag would take off the penalty, if output stays as it is."""

    code: str
    kw: int | None  # a replacement's size. None: this is a termination
    starts_at: datetime
    submit_before: datetime
    amount: Decimal  # below zero if the step would add to the penalty
    until: datetime

    @property
    def sentence(self) -> str:
        start = clock.time_text(self.starts_at)
        if self.kw is None:
            step = f"Terminating tag {self.code} from {start}"
        else:
            step = f"Replacing tag {self.code} with {units.live_mw_up(self.kw)} from {start}"
        effect = f"{'save' if self.amount > 0 else 'add'} {about(abs(self.amount))}" if self.amount else "save nothing"
        return f"{step} would {effect}."


def about(amount: Decimal) -> str:
    """Write projected dollars with no cents, which would claim too much."""
    return f"about ${units.nearest(Fraction(amount)):,}" if amount >= 1 else "under $1"


def _rate(kw_per_minute: int) -> str:
    return units.live_mw_down(abs(kw_per_minute)).removesuffix(" MW") if abs(kw_per_minute) >= 100 else "under 0.1"


def _time(at: datetime) -> str:
    return clock.wall(at, "%H:%M:%S %Z")
