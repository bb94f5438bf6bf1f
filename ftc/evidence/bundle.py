"""What goes into one download."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import TypeVar

from ftc.rules import report
from ftc.rules.assessment import Assessment, Inputs
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.series import Series

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Entry:
    """One version of one charge."""

    charge_id: int
    version: int
    rules_version: int
    assessed_at: datetime
    assessment: Assessment
    inputs: Inputs  # only the facts around this charge

    @property
    def readings(self) -> Series:
        return self.inputs.readings.clipped(self.assessment.frame.start * 60, self.assessment.frame.stop * 60)

    @property
    def when(self) -> str:
        frame = self.assessment.frame
        return f"{clock.wall(clock.instant(frame.start))} to {clock.wall(clock.instant(frame.stop))}"


@dataclass(frozen=True, slots=True)
class Bundle:
    title: str
    customer: str
    simulated: bool
    as_of: datetime
    entries: Sequence[Entry]  # by resource and then by time
    # The facts that cover the entries: one set for each period of owning a resource, in the entries' order.
    sources: Sequence[Inputs]
    notes: Sequence[str] = ()

    @property
    def total(self) -> Decimal:
        return report.total([entry.assessment for entry in self.entries])

    @property
    def remarks(self) -> Iterator[str]:
        """Yield the caveats that a reader must be told first."""
        if self.simulated:
            yield "This is simulated data. No plant, order or price here is real."
        if any(entry.assessment.provisional for entry in self.entries):
            yield "Provisional: a missing reading, a missing index or an unreleased order can still change the total."
        if any(entry.assessment.assumes_approval for entry in self.entries):
            yield "A curtailment's time of approval is assumed, for want of its tag's approval history."
        for entry in self.entries:
            if misread := entry.inputs.misread_tags:
                yield (
                    f"Charge {entry.charge_id} was assessed under version {entry.rules_version} of Touchline's rules, "
                    f"which misread the code of tag {misread[0]} and so could miss a replacement."
                )
        yield from self.notes


def weeks(charges: Iterable[T], frame_of: Callable[[T], MinuteRange]) -> Iterator[tuple[MinuteRange, list[T]]]:
    """Yield the charges that start in each week, with a frame that holds them all and is never empty.

    Readings are read a week at a time, which bounds memory and saves a query for each charge.
    """
    for _, run in groupby(charges, lambda charge: frame_of(charge).start // (7 * clock.DAY)):
        frames = list(map(frame_of, week := list(run)))
        yield MinuteRange(min(each.start for each in frames), max(each.stop for each in frames) + 1), week
