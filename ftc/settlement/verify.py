"""Check the result in a deviation, offset or intertie download against its tables."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from ftc.evidence import layout
from ftc.evidence.claims import Claim, Claims
from ftc.evidence.verify import Files, Verdict, differs
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.evidence import RANGE, RESULT, RULES_VERSION, Settled, folder_of, label
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.offset import rules as offset
from ftc.settlement.results import Result, SettlementKind, dollars
from portal.core import codec
from portal.core.tariff import Tariff
from portal.files import folder
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import ParsedFiles

CALCULATIONS = {
    SettlementKind.DEVIATION: deviation.results,
    SettlementKind.OFFSET: offset.results,
    SettlementKind.INTERTIE: intertie.results,
}


def check(files: Files, verdict: Verdict) -> None:
    stated, total = parse(files[RESULT]())
    result, again = stated.result, recompute(stated.result, files)
    claim = Claim(stated.charge_id, result.subject, frozenset(), result.stop, 0, {})
    verdict.claims = Claims(stated.title, total, stated.remarks, [claim], frozenset())
    verdict.total = again.total if again else Decimal("0.00")
    verdict.later_rules = stated.rules_version > RULES_VERSION
    found = list(differences(result, again))
    if total != str(verdict.total):
        found.append(("the total", total, verdict.total))
    verdict.add(Problem(RESULT, differs(*each)) for each in found)


def check_range(files: Files, verdict: Verdict) -> None:
    """Check each charge of a range as its own download is checked, and then their total."""
    try:
        found = json.loads(files[RANGE]())
        layout.check_format(RANGE, found["format"])
        stated = Claims(str(found["title"]), str(found["total"]), list(map(str, found["notes"])), [], frozenset())
        folders = [folder_of(int(each)) for each in found["charges"]]
    except (KeyError, ValueError, TypeError, ArithmeticError, RecursionError) as error:
        raise InputError(Problem(RANGE, f"it is not as Touchline writes it ({error!r})")) from None
    verdict.claims, total, problems = stated, Decimal("0.00"), []
    for where in dict.fromkeys(folders):
        its, own = {n.removeprefix(where): each for n, each in files.items() if n.startswith(where)}, Verdict("")
        if RESULT not in its:
            raise InputError(Problem(where + RESULT, "it is missing"))
        check(its, own)
        assert own.claims
        stated.charges.extend(own.claims.charges)
        total, verdict.later_rules = total + (own.total or 0), verdict.later_rules or own.later_rules
        problems += [replace(each, file=where + each.file) for each in own.differences]
    verdict.total = total
    verdict.add(problems)
    if stated.total != str(total):
        verdict.add([Problem(RANGE, differs("the total", stated.total, total))])


def parse(data: bytes) -> tuple[Settled, str]:
    """Return what a download says of itself, and its stated total."""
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
    """Work the stated charge out again from the files. Return None if their tables give no such charge."""
    reading = ParsedFiles(is_download=True)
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
    """Return whether the two results are for the same charge."""
    return all(getattr(one, name) == getattr(other, name) for name in ("kind", "customer", "subject", "start"))


def differences(stated: Result, again: Result | None) -> Iterator[tuple[str, object, object]]:
    """Yield the name and both values of each figure that is not what the tables give. Wording is not compared."""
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
