"""The one shape that a deviation charge, an offset share and an intertie charge all take.

Stored versions and downloads hold these names, so add to them and never change them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, Self

from portal.core import clock, codec
from portal.core.facts import Dataset, TariffValue


class SettlementKind(StrEnum):
    DEVIATION = "deviation"
    OFFSET = "offset"
    INTERTIE = "intertie"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    SettlementKind.DEVIATION: "Persistent deviation",
    SettlementKind.OFFSET: "Congestion offset",
    SettlementKind.INTERTIE: "Intertie failure charge",
}


@dataclass(frozen=True, slots=True)
class Row:
    """An hour or, for an offset, its period."""

    start: datetime
    cents: int  # positive for what the customer owes or loses
    mwh: Decimal
    figures: dict[str, Any]  # as the command and the API give them
    reason: str
    workings: tuple[str, ...] = ()  # finer arithmetic, a line at a time

    @property
    def key(self) -> str:
        return f"{self.start:%Y-%m-%dT%H:%MZ}"

    @property
    def amount(self) -> Decimal:
        return Decimal(self.cents).scaleb(-2)


@dataclass(frozen=True, slots=True)
class Result:
    kind: SettlementKind
    customer: str
    subject: str  # the resource, the transaction or the period. With the kind, customer and start, it names the charge
    start: datetime
    stop: datetime
    title: str
    rows: tuple[Row, ...]  # none, once nothing of it stands
    provisional: str = ""  # why it may change
    blocked: str = ""  # why it cannot be worked out yet
    review: str = ""  # why staff should look at it
    tariff: tuple[TariffValue, ...] = ()

    @property
    def cents(self) -> int:
        return sum(row.cents for row in self.rows)

    @property
    def total(self) -> Decimal:
        return Decimal(self.cents).scaleb(-2)

    @classmethod
    def restore(cls, data: codec.Json) -> Self:
        """Read back what `codec.plain(result)` wrote."""
        rows = [row | {"mwh": Decimal(row["mwh"]), "workings": tuple(row["workings"])} for row in data["rows"]]
        parsed: codec.Json = {
            "kind": SettlementKind(data["kind"]),
            "rows": tuple(Row(**codec.with_times(row, "start")) for row in rows),
            "tariff": tuple(map(codec.tariff_value, data["tariff"])),
        }
        return cls(**codec.with_times(data, "start", "stop") | parsed)


@dataclass(frozen=True, slots=True)
class Found:
    """A result worked out from stored records, with the facts that its download needs to recompute it."""

    result: Result
    simulated: bool
    facts: Callable[[], Dataset]  # called only if the result is new


def eastern(at: datetime, pattern: str = "%Y-%m-%d %H:%M EST") -> str:
    return at.astimezone(clock.EASTERN_STANDARD).strftime(pattern)


def dollars(cents: int) -> str:
    """Write an amount as JSON carries it."""
    return str(Decimal(cents).scaleb(-2))
