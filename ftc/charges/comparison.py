"""Two results for the same minutes, side by side: a what-if, or a customer's own meter against BPA's."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from ftc.rules import whatif
from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.billing import Interval
from portal.core import clock
from portal.core.series import Series
from portal.core.units import NONE

MOST_ROWS = 400


@dataclass(frozen=True, slots=True)
class Row:
    at: datetime
    letter: str
    before: Interval | None  # None: no minute of it had a level
    after: Interval | None

    @property
    def difference(self) -> Decimal:
        before, after = (each.charge if each else Decimal("0.00") for each in (self.before, self.after))
        return after - before


@dataclass(frozen=True, slots=True)
class Comparison:
    before: Assessment
    after: Assessment

    @property
    def difference(self) -> Decimal:
        return self.after.total - self.before.total

    @property
    def size(self) -> Decimal:
        return abs(self.difference)

    @property
    def rows(self) -> list[Row]:
        """Return the first intervals whose energy, dollars or missing minutes differ."""
        before, after = ({each.start: each for each in side.intervals} for side in (self.before, self.after))
        starts = [s for s in sorted({*before, *after}) if _figures(before.get(s)) != _figures(after.get(s))]
        return [
            Row(clock.instant(s), clock.interval_letter(s), before.get(s), after.get(s)) for s in starts[:MOST_ROWS]
        ]

    @property
    def unlisted(self) -> Decimal:
        """Return the dollars of the differing intervals that `rows` leaves out."""
        return self.difference - sum(row.difference for row in self.rows)


def _figures(interval: Interval | None) -> tuple[object, ...]:
    return (interval.kw_seconds, interval.charge, interval.missing_minutes) if interval else (0, 0, 0)


@dataclass(frozen=True, slots=True)
class OwnMeter:
    readings: Series
    comparison: Comparison
    covered: int  # of the minutes judged, those that it has a reading for
    judged: int


def own_meter(assessment: Assessment, inputs: Inputs, own: Series) -> OwnMeter | None:
    """Work out the charge from the customer's readings where it has them, and from BPA's elsewhere."""
    frame = assessment.frame
    if not (own := own.clipped(frame.start * 60, frame.stop * 60)):
        return None
    judged, has_reading = assessment.minutes.judged, own.minute_averages(frame.start, frame.stop) != NONE
    theirs = whatif.reassess(assessment, inputs, whatif.Changes(readings=own))
    return OwnMeter(own, Comparison(assessment, theirs), int((judged & has_reading).sum()), int(judged.sum()))
