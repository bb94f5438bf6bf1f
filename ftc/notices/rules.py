"""The clocks and the shares (A.4 to A.6, D.1, D.2). No Django."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction

from portal.core import units

AFTER_THE_EVENT = timedelta(minutes=10)
NOTICE_PERIOD = timedelta(days=30)
EARLIEST_NOTICE = timedelta(days=30)  # before the FTC Window of the order that it is about
WHOLE = 10**6  # shares are held as millionths


def notice_deadline(event_at: datetime, window_at: datetime) -> datetime:
    """Return the last moment at which a notice of force majeure can reach dispatch and be timely."""
    return max(window_at, event_at + AFTER_THE_EVENT)


def due_date(start: date) -> date:
    """Return the last of 30 calendar days. The day that starts them is not counted, and no weekend extends them."""
    return start + NOTICE_PERIOD


def shares(cents: int, millionths: Sequence[int]) -> list[int]:
    """Return each customer's cents. With what BPA keeps, they add up to the penalty exactly."""
    if sum(millionths) > WHOLE:
        raise ValueError("The shares add up to more than 100%.")
    rounded = [units.nearest(Fraction(cents * each, WHOLE)) for each in millionths]
    if sum(millionths) < WHOLE and sum(rounded) <= cents:
        return rounded
    # BPA has nothing left to take up the rounding, so the odd cents go to the largest remainders.
    return units.apportion(cents, [*millionths, WHOLE - sum(millionths)])[:-1]
