"""What an operator must do now about a dispatch order. The FTC rules fill it in, and the Advisor shows it."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Instruction:
    is_floor: bool  # "at or above", not "at or below"
    kw: int  # the order's own level. Higher Of is never offered as permission
    starts_at: datetime
    window_at: datetime | None  # from when this level is charged; None if it ends or changes first
    next_kw: int | None  # None: there is no level after this one
    next_at: datetime | None  # None: until released
    later_window_at: datetime | None = None  # if this level is never charged, from when a later one is


@dataclass(frozen=True, slots=True)
class Replacement:
    code: str
    kw: int  # the most that is cut from the tag from now on
    replaced: bool
    hour: datetime  # the first curtailed hour that a termination can still release, or else the last one
    terminate_before: datetime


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
