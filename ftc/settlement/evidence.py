"""What the download of a deviation, offset or intertie charge holds."""

from dataclasses import dataclass
from datetime import datetime

from ftc.evidence import facts
from ftc.settlement.results import Result, SettlementKind, eastern
from portal.core import clock
from portal.core.facts import Dataset
from portal.documents import csvfile
from portal.documents.tables import written
from portal.files import folder

RESULT = f"{folder.RESULTS}/settlement.json"
RANGE = f"{folder.RESULTS}/range.json"
# Stored with each result. Raise it when a change to these rules can move one.
RULES_VERSION = 1


@dataclass(frozen=True, slots=True)
class Settled:
    """One version of one charge."""

    charge_id: int
    version: int
    rules_version: int
    assessed_at: datetime
    simulated: bool
    result: Result

    @property
    def title(self) -> str:
        return f"Supporting data: {self.result.title}, {when(self.result)}, version {self.version}"

    @property
    def remarks(self) -> list[str]:
        notes = ["This is simulated data." if self.simulated else "", self.result.blocked, self.result.provisional]
        return [*filter(None, notes), _NOTES[self.result.kind]]


_NOTES = {
    SettlementKind.DEVIATION: "The tables cover the runs that flag these hours, with the meter as one-minute averages.",
    SettlementKind.OFFSET: "Other customers' demand is one sum, so who takes a cent left over cannot be "
    "checked from it.",
    SettlementKind.INTERTIE: "This is IESO's formula of 2008.",
}


def folder_of(charge_id: int) -> str:
    """Return where a range's download keeps one charge's files."""
    return f"charges/{charge_id}/"


def when(result: Result) -> str:
    if result.kind is SettlementKind.OFFSET:
        return f"{clock.wall(result.start)} to {clock.wall(result.stop)}"
    return (
        eastern(result.start, "%Y-%m-%d EST")
        if result.kind is SettlementKind.INTERTIE
        else clock.wall(result.start, "%F")
    )


def label(result: Result, start: datetime) -> str:
    """Name the time of the result's row that begins at `start`."""
    if result.kind is SettlementKind.OFFSET:
        return when(result)
    return eastern(start) if result.kind is SettlementKind.INTERTIE else clock.wall(start)


def tables(dataset: Dataset) -> dict[str, str]:
    """Return the facts as CSV files of the folder format, leaving out those with no rows."""
    more = ("targets", "offsets", "demand", "transactions", "conditions")
    every = [*facts.tables(dataset), *((name, *written(dataset, name)) for name in more)]
    listed = ((name, header, list(its)) for name, header, its in every)
    return {f"{name}.csv": csvfile.build(header, its).decode() for name, header, its in listed if its}
