"""What goes into one download."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from ftc.rules import report
from ftc.rules.assessment import Assessment, Inputs
from portal.core import clock
from portal.core.series import Series


@dataclass(frozen=True, slots=True)
class Entry:
    """One version of one charge."""

    charge_id: int
    version: int
    rules_version: int
    assessed_at: datetime
    assessment: Assessment
    inputs: Inputs  # only those around it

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
    # For each resource, one set of facts that covers all of its entries. It may hold more, which is left out.
    sources: Sequence[Inputs]
    notes: Sequence[str] = ()

    @property
    def total(self) -> Decimal:
        return report.total([entry.assessment for entry in self.entries])

    @property
    def remarks(self) -> Iterator[str]:
        """What a reader must be told first."""
        if self.simulated:
            yield "This is simulated data. No plant, order or price here is real."
        if any(entry.assessment.provisional for entry in self.entries):
            yield "Provisional: a missing reading, a missing index or an unreleased order can still change the total."
        yield from self.notes
