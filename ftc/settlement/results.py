"""The one shape that a deviation charge, an offset share and an intertie charge all take.

Stored versions and downloads hold these names, so add to them and never change them.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, fields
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
    figures: dict[str, Any]  # the row as JSON, for the command and the API. Amounts are text here, so do no sums on it
    reason: str
    workings: tuple[str, ...] = ()  # finer arithmetic, a line at a time
    # Only a deviation has these two. They are stored among the figures.
    rate: Decimal | None = field(default=None, metadata={"stored": False})  # $/MWh
    forfeited: Decimal = field(default=Decimal("0.00"), metadata={"stored": False})  # a lost payment, in dollars

    @property
    def key(self) -> str:
        return f"{self.start:%Y-%m-%dT%H:%MZ}"

    @property
    def amount(self) -> Decimal:
        return Decimal(self.cents).scaleb(-2)

    @property
    def charge(self) -> Decimal:
        """Return the dollars of the amount that are charged, and not forfeited."""
        return self.amount - self.forfeited

    @classmethod
    def restore(cls, data: codec.Json) -> Self:
        """Read back what `codec.plain(row)` wrote. This is the only place where an amount is read from text."""
        figures = data["figures"]
        parsed: codec.Json = {"mwh": Decimal(data["mwh"]), "workings": tuple(data["workings"])}
        parsed |= {name: Decimal(figures[name]) for name in ("rate", "forfeited") if name in figures}
        return cls(**codec.with_times(data, "start") | parsed)


@dataclass(frozen=True, slots=True)
class Sums:
    """What some flagged hours of deviation add up to."""

    hours: int
    charge: Decimal
    forfeited: Decimal
    doubtful_hours: int  # those that would not be flagged if both thresholds were required
    doubtful: Decimal

    @classmethod
    def of(cls, flagged: Iterable[Row]) -> "Sums":
        rows = list(flagged)
        doubtful = [row.amount for row in rows if not row.figures["flagged_under_both"]]
        charge = sum((row.charge for row in rows), Decimal())
        forfeited = sum((row.forfeited for row in rows), Decimal())
        return cls(len(rows), charge, forfeited, len(doubtful), sum(doubtful, Decimal()))

    @classmethod
    def total(cls, every: Collection["Sums"]) -> "Sums":
        nothing = cls.of(())
        return cls(*(sum((getattr(its, f.name) for its in every), getattr(nothing, f.name)) for f in fields(cls)))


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
        parsed: codec.Json = {
            "kind": SettlementKind(data["kind"]),
            "rows": tuple(map(Row.restore, data["rows"])),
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
