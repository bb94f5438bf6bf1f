"""A row on its way to the portal. The collector's times are whole milliseconds since the Unix epoch."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta

from portal.core import clock

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
FOR_EVER = 2**62
_MILLISECOND = timedelta(milliseconds=1)

# A row of these tables stands alone, and can be sent before an older one. Any other table goes a file at a time.
SPANS = ("meter", "targets", "prices")
INSTANTS = ("signals", "reserves", "acks")
TIMED = (*INSTANTS, *SPANS)

Cells = dict[str, str]


@dataclass(frozen=True, slots=True)
class Row:
    """The first four fields are its key, so a later row with the same ones corrects it."""

    table: str
    stream: str  # whose values these are, or the name of a whole file
    start: int
    stop: int
    cells: Cells | list[Cells]  # a list holds a whole file's rows, which are stored together or not at all

    @classmethod
    def timed(cls, table: str, at: int, cells: Cells) -> "Row":
        stream = " ".join(cells[column] for column in ("resource", "series") if column in cells)
        stream += " (customer's meter)" if cells.get("source") == "customer" else ""
        return cls(table, stream, at, at + int(cells.get("seconds", 0)) * SECOND, cells)

    @property
    def records(self) -> list[Cells]:
        return self.cells if isinstance(self.cells, list) else [self.cells]

    @property
    def label(self) -> str:
        return f"{self.table} of {self.stream}" if self.stream else self.table


def now() -> int:
    return time.time_ns() // 1_000_000


def milliseconds(at: datetime) -> int:
    return (at - clock.EPOCH) // _MILLISECOND


def instant(at: int) -> datetime:
    return clock.EPOCH + at * _MILLISECOND


def iso(at: int) -> str:
    return clock.iso(instant(at))
