"""What an operator must do now about a dispatch order. The FTC rules fill it in, and the Advisor shows it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from portal.core import clock
from portal.core.projection import Projection, Saving

# A reading that ended longer ago than this is not the plant's generation now.
FRESH = timedelta(minutes=5)
LEAD = timedelta(minutes=10)


def due_by(now: datetime, *, is_floor: bool) -> int:
    """Return the last minute whose level asks for action now. An order for later does so `LEAD` before it starts.

    A floor has no level until its window opens, and that is rounded up to a whole minute.
    """
    return clock.up(now + LEAD) if is_floor else clock.down(now + LEAD)


@dataclass(frozen=True, slots=True)
class Instruction:
    is_floor: bool  # "at or above", not "at or below"
    kw: int  # the order's own level. Higher Of is never offered as permission
    starts_at: datetime
    window_at: datetime | None  # from when this level is charged; None if it ends or changes first
    next_kw: int | None  # None: there is no level after this one
    next_at: datetime | None  # None: until released
    later_window_at: datetime | None = None  # if this level is never charged, from when a later one is

    def is_due(self, now: datetime) -> bool:
        return clock.down(self.starts_at) <= due_by(now, is_floor=self.is_floor)


@dataclass(frozen=True, slots=True)
class Replacement:
    code: str
    kw: int  # the most that is cut from the tag from now on
    replaced: bool
    hour: datetime  # the first curtailed hour that a termination can still release, or else the last one
    terminate_before: datetime
    tag_id: str = ""
    start: datetime = clock.EPOCH  # of the minutes that are cut from now on
    stop: datetime = clock.EPOCH


@dataclass(frozen=True, slots=True)
class Guidance:
    orders: tuple[str, ...]
    instructions: tuple[Instruction, ...]  # the most pressing first
    enforced_kw: int | None  # an earlier order's level, while a lower one is in its response time
    without_level: str  # why there is no instruction, if there is none
    interval_kwh: Decimal
    allowance_kwh: Decimal | None
    estimate: Decimal
    missing_minutes: int
    touch_owed: bool
    exemption_lost_at: datetime | None
    replacements: tuple[Replacement, ...]
    ceilings: dict[int, int]  # by epoch minute, for a chart
    floors: dict[int, int]
    charge_id: int | None = None
    projection: Projection | None = None
    without_projection: str = ""  # why a level that asks for action has none
    # Each saving runs all the rules again, so they are worked out only for a caller that shows them.
    savings: Callable[[], tuple[Saving, ...]] = field(default=tuple, compare=False)
