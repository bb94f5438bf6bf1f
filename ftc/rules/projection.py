"""Whether a resource will meet its order in time, from the FTC rules run on projected readings."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.billing import bill
from ftc.rules.judge import judge
from ftc.rules.levels import Levels
from ftc.rules.minutes import Minutes, Note
from ftc.rules.trend import Course, Trend, course
from portal.core import clock
from portal.core.clock import Bools, Ints
from portal.core.facts import ResourceKind
from portal.core.guidance import FRESH, due_by
from portal.core.minute_range import MinuteRange
from portal.core.projection import Path, Projection
from portal.core.units import NONE

REACH = clock.HOUR


@dataclass(frozen=True, slots=True)
class _Side:
    """The ceilings or the floors that ask for action now, in the minutes from the present one on."""

    is_floor: bool
    furthest_kw: int  # the lowest ceiling, or the highest floor
    kw: Ints  # the level in force
    counted_kw: Ints  # the level past which the rules count, which Higher Of can raise
    order: Ints

    def past(self, kw: int, level: Ints) -> Ints:
        return level - kw if self.is_floor else kw - level

    def gap(self, kw: int, level: int) -> int:
        return int(self.past(kw, np.array(level)))

    @property
    def asked(self) -> Bools:
        """The minutes whose level is no stricter than those asked for now. A stricter one is for later."""
        flags: Bools = (self.kw != NONE) & (self.past(self.furthest_kw, self.kw) <= 0)
        return flags


class _Goal(NamedTuple):
    side: _Side
    level_kw: int
    position: int | None  # of the deadline's minute. None: the rules would never count the gap
    needed_kw_per_minute: int | None


def project(so_far: Assessment, levels: Levels, inputs: Inputs, found: Trend, now: datetime) -> Projection | None:
    """Project the next hour, or return None if no level asks for action yet. `inputs` has the readings until `now`.

    Levels do not depend on readings, so those of the assessment so far are only judged and billed again.
    """
    minute, second = clock.down(now), clock.second_of(now)
    # The projection also fills in the time since the last reading.
    start = max(clock.floor_to(clock.down(now - FRESH), clock.INTERVAL), so_far.frame.start)
    stop = min(minute + REACH, so_far.frame.stop)
    if stop <= max(start, minute):
        return None
    frame, skipped = MinuteRange(start, stop), start - so_far.frame.start
    near = levels.part(slice(skipped, skipped + len(frame)))
    was_owed = bool(so_far.minutes.noted(Note.TOUCH_OWED)[skipped])

    def judged(path: Course) -> Minutes:
        return judge(so_far.kind, near, path.after(inputs.readings, second, stop * 60), frame, was_owed)

    held = judged(Course.held(found.kw))
    ahead = held.between(minute, stop)
    if not (goal := _goal(_sides(ahead, now), ahead, found.kw, second)):
        return None
    side, level, needed = goal.side, goal.level_kw, goal.needed_kw_per_minute
    path = course(found, now, side.furthest_kw, side.is_floor)
    projected = judged(path) if path.kw_per_minute else held
    charges = {
        each.start: each.charge for each in bill(so_far.kind, projected, inputs.prices, inputs.tariff, inputs.waivers)
    }
    charged = sum(each.charge for each in so_far.intervals if each.start + clock.INTERVAL > start)
    # Part of the present minute is past, so it says nothing of the course.
    counted = (projected.deficit if side.is_floor else projected.excess)[-len(ahead) :]
    on_course = needed is not None and not counted[side.asked & (ahead.minute > minute)].any()

    def enforced_from(position: int) -> datetime:
        first = int(ahead.minute[position])
        return clock.instant(first if first > minute else so_far.windows[side.order[position]])

    due = second if goal.position is None else max(int(ahead.minute[goal.position]) * 60, second)
    interval, reached = clock.floor_to(due // 60, clock.INTERVAL), path.reaches(level)
    in_force = np.flatnonzero(side.kw == level)
    return Projection(
        at=now,
        is_load=so_far.kind is ResourceKind.LOAD,
        is_floor=side.is_floor,
        level_kw=level,
        gap_kw=side.gap(found.kw, level),
        deadline=None if goal.position is None else enforced_from(goal.position),
        window_at=enforced_from(in_force[0]) if len(in_force) else None,
        needed_kw_per_minute=needed,
        pace_kw_per_minute=found.kw_per_minute and found.kw_per_minute * (1 if side.is_floor else -1),
        follows_pace=bool(path.kw_per_minute),
        miss_kw=0 if on_course else max(side.gap(path.at(np.array([due])).item(), level), 0),
        reached_at=clock.at_second(reached) if reached and reached < stop * 60 else None,
        on_course=on_course,
        interval=clock.instant(interval),
        interval_charge=charges.get(interval, Decimal("0.00")),
        at_stake=max(sum(charges.values(), Decimal("0.00")) - charged, Decimal("0.00")),
        until=clock.instant(stop),
        needed_path=((second, found.kw), (due, level)) if needed else (),
        projected_path=_corners(path, second, stop * 60),
    )


def _sides(ahead: Minutes, now: datetime) -> list[_Side]:
    ceilings = ahead.ordered[ahead.noted(Note.HAS_CEILING) & (ahead.minute <= due_by(now, is_floor=False))]
    floors = ahead.floor[(ahead.floor != NONE) & (ahead.minute <= due_by(now, is_floor=True))]
    found = [_Side(False, int(ceilings.min()), ahead.enforced, ahead.level, ahead.order)] if len(ceilings) else []
    return found + (
        [_Side(True, int(floors.max()), ahead.floor, ahead.floor, ahead.floor_order)] if len(floors) else []
    )


def _goal(sides: list[_Side], ahead: Minutes, kw: int, second: int) -> _Goal | None:
    """Return the level that takes the quickest pace to meet in time, because that pace meets every other level too.

    If the rules would count no minute of `kw`, return the nearest level.
    """
    needs = []
    for side in sides:
        wrong = np.flatnonzero(side.asked & (side.past(kw, side.counted_kw) > 0))
        levels, firsts = np.unique(side.kw[wrong], return_index=True)
        for level, position in zip(levels.tolist(), wrong[firsts].tolist(), strict=True):
            left = int(ahead.minute[position]) * 60 - second
            if left <= 0:
                return _Goal(side, level, position, None)
            pace = Fraction(side.gap(kw, level) * 60, left)
            needs.append((pace, _Goal(side, level, position, -(-pace // 1))))
    if needs:
        return max(needs, key=lambda each: each[0])[1]
    if not sides:
        return None
    side = max(sides, key=lambda each: each.gap(kw, each.furthest_kw))
    in_force = np.flatnonzero(side.kw == side.furthest_kw)
    is_met = side.gap(kw, side.furthest_kw) <= 0
    return _Goal(side, side.furthest_kw, int(in_force[0]) if is_met and len(in_force) else None, 0)


def _corners(path: Course, start: int, stop: int) -> Path:
    seconds = sorted({start, min(path.reaches(path.final_kw) or stop, stop), stop})
    return tuple(zip(seconds, path.at(np.array(seconds)).tolist(), strict=True))
