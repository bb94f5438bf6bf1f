"""How a plant answered its orders, and what they cost. FTC fills these in, and its report and timelines show them."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from portal.core.facts import Order


class Answer(StrEnum):
    IN_TIME = "In time"
    LATE = "Late"
    NEVER = "Never reached the level"
    UNKNOWN = "Not known: readings are missing"
    NOT_YET = "Not over yet"
    NOTHING_DUE = "Nothing was due"


@dataclass(frozen=True, slots=True)
class Response:
    order: Order
    answer: Answer
    minutes: int | None = None  # the time to comply
    window: int = 0  # the first minute of the order's FTC Window
    reached: int | None = None  # the first minute that was read at the ordered level


@dataclass(frozen=True, slots=True)
class Cost:
    """A charge, or one of its intervals, as it is stored."""

    link: str  # the path of the charge's page
    start: datetime
    amount: Decimal  # after any waiver
    waived: Decimal
    missing_minutes: int
    is_provisional: bool


@dataclass(frozen=True, slots=True)
class Outcome:
    """One charge in detail."""

    resource_id: int
    responses: list[Response]
    intervals: list[Cost]
