"""The download of a deviation, offset or intertie charge, and the check of its result against its tables."""

import io
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from ftc.evidence import facts, layout
from ftc.rules.settlement import deviation, intertie, offset
from ftc.rules.settlement.results import Result, SettlementKind, dollars
from portal.core import clock, codec
from portal.core.facts import Dataset
from portal.core.tariff import Tariff
from portal.documents import csvfile
from portal.documents.tables import written
from portal.files import folder
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import ParsedFiles

RESULT = f"{folder.RESULTS}/settlement.json"
# Stored with each result. Raise it when a change to these rules can move one.
RULES_VERSION = 1
CALCULATIONS = {
    SettlementKind.DEVIATION: deviation.results,
    SettlementKind.OFFSET: offset.results,
    SettlementKind.INTERTIE: intertie.results,
}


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
        notes = ["This is simulated data." * self.simulated, self.result.blocked, self.result.provisional]
        return [*filter(None, notes), _NOTES[self.result.kind]]


_NOTES = {
    SettlementKind.DEVIATION: "The tables cover the runs that flag these hours, with the meter as one-minute averages.",
    SettlementKind.OFFSET: "Other customers' demand is one sum, so who takes a cent left over cannot be "
    "checked from it.",
    SettlementKind.INTERTIE: "This is IESO's formula of 2008.",
}


def when(result: Result) -> str:
    if result.kind is SettlementKind.OFFSET:
        return f"{clock.wall(result.start)} to {clock.wall(result.stop)}"
    return (
        intertie.eastern(result.start, "%Y-%m-%d EST")
        if result.kind is SettlementKind.INTERTIE
        else clock.wall(result.start, "%F")
    )


def label(result: Result, start: datetime) -> str:
    """Of one of its rows."""
    if result.kind is SettlementKind.OFFSET:
        return when(result)
    return intertie.eastern(start) if result.kind is SettlementKind.INTERTIE else clock.wall(start)


def tables(dataset: Dataset) -> dict[str, str]:
    """The facts as CSV files of the folder format, leaving out those with no rows."""
    more = ("targets", "offsets", "demand", "transactions", "conditions")
    every = [*facts.tables(dataset), *((name, *written(dataset, name)) for name in more)]
    listed = ((name, header, list(its)) for name, header, its in every)
    return {f"{name}.csv": csvfile.build(header, its).decode() for name, header, its in listed if its}


def write(settled: Settled, inputs: Mapping[str, str]) -> tuple[bytes, str]:
    """The ZIP, and its manifest's own sum."""
    from ftc.evidence import writer  # which imports this module

    file = io.BytesIO()
    digest = writer.write_settled(file, settled, inputs)
    return file.getvalue(), digest


def parse(data: bytes) -> tuple[Settled, str]:
    """What a download says of itself, and its stated total."""
    try:
        found = json.loads(data)
        layout.check_format(RESULT, found.pop("format"))
        total, result = str(found.pop("total")), Result.restore(found["result"])
        sound = all(
            type(row.cents) is int and isinstance(row.figures, dict) and row.start.tzinfo for row in result.rows
        )
        if not (sound and result.start.tzinfo and result.stop.tzinfo and type(found["rules_version"]) is int):
            raise TypeError("a value has the wrong type")
        found["result"] = result
        return Settled(**codec.with_times(found, "assessed_at")), total
    except (KeyError, ValueError, TypeError, ArithmeticError, AttributeError, RecursionError) as error:
        raise InputError(Problem(RESULT, f"it is not as Touchline writes it ({error!r})")) from None


def recompute(stated: Result, files: Mapping[str, Callable[[], bytes]]) -> Result | None:
    """None if the tables give no such charge."""
    reading = ParsedFiles()
    if any(name.endswith(".csv") and "/" not in name for name in files):
        folder.read_members("the download", files.items(), Options(), reading)
    dataset = reading.dataset
    for each, demand in offset.with_demand(dataset) if stated.kind is SettlementKind.OFFSET else ():
        own, total = demand.get(stated.customer, 0), sum(demand.values())
        if (
            (each.start, each.stop) == (stated.start, stated.stop)
            and total
            and offset.could_be(stated.cents, each, own, total)
        ):
            return offset.result(each, stated.customer, own, total, stated.cents)
    found = CALCULATIONS[stated.kind](dataset, Tariff(dataset.tariff))
    return next((each for each in found if is_same(each, stated)), None)


def is_same(one: Result, other: Result) -> bool:
    """Whether they are results for one charge."""
    return all(getattr(one, name) == getattr(other, name) for name in ("kind", "customer", "subject", "start"))


def differences(stated: Result, again: Result | None) -> Iterator[tuple[str, object, object]]:
    """Each figure that is not what the tables give: its name, and the two values. Wording is not compared."""
    if again:
        for name in ("blocked", "provisional", "review"):
            if bool(getattr(stated, name)) != bool(getattr(again, name)):
                yield f"the note of {name}", getattr(stated, name) or "absent", getattr(again, name) or "nothing"
        said, used = ({f"{each.parameter} {each.value}" for each in side.tariff} for side in (stated, again))
        if said != used:
            yield "the tariff", ", ".join(sorted(said - used)) or "absent", ", ".join(sorted(used - said)) or "nothing"
    ours = {row.start: row for row in again.rows} if again else {}
    for row in stated.rows:
        place = label(stated, row.start)
        if not (other := ours.pop(row.start, None)):
            yield f"the amount for {place}", dollars(row.cents), "nothing"
            continue
        pairs = {name: (value, other.figures.get(name)) for name, value in row.figures.items()}
        pairs |= {"the amount": (dollars(row.cents), dollars(other.cents)), "the energy": (row.mwh, other.mwh)}
        yield from ((f"{place}: {name}", here, there) for name, (here, there) in pairs.items() if here != there)
    yield from ((f"the amount for {label(stated, start)}", "absent", dollars(row.cents)) for start, row in ours.items())
