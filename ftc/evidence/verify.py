"""Check that the tables of an FTC download recompute to its results."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice

from ftc.evidence import claims, layout, results
from ftc.evidence.claims import Claim, Claims
from ftc.rules import report
from ftc.rules.assessment import RULES_VERSION, Assessment, Inputs, assess_all, episodes_of
from ftc.rules.episodes import Episode
from portal.core.facts import Dataset
from portal.core.series import Series
from portal.documents import csvfile
from portal.documents.cells import Cell
from portal.files import folder
from portal.files.errors import MOST_PROBLEMS, Problem, quoted
from portal.files.options import Options
from portal.files.reading import ParsedFiles

Files = Mapping[str, Callable[[], bytes]]
Recomputed = list[tuple[Claim, Assessment, Series]]
REQUIRED = (layout.CHARGES, layout.INTERVALS, layout.MINUTES)


@dataclass(slots=True)
class Verdict:
    manifest_sha256: str
    files: int = 0
    claims: Claims | None = None
    total: Decimal | None = None  # as recomputed
    differences: list[Problem] = field(default_factory=list)
    more: bool = False  # there are more differences than are listed
    later_rules: bool = False

    @property
    def other_rules(self) -> bool:
        charges = self.claims.charges if self.claims else []
        return self.later_rules or any(each.rules_version > RULES_VERSION for each in charges)

    def add(self, problems: Iterable[Problem]) -> None:
        """Keep only a check's first few problems, so that one changed file does not crowd out the rest."""
        found = list(islice(problems, MOST_PROBLEMS + 1))
        self.differences += found[:MOST_PROBLEMS]
        self.more |= len(found) > MOST_PROBLEMS


def check(files: Files, verdict: Verdict) -> None:
    verdict.claims = stated = claims.parse(files[layout.CHARGES]())
    reading = ParsedFiles(is_download=True)
    folder.read_members("the download", files.items(), Options(), reading)
    recomputed, strays = recompute(reading.dataset, stated)
    verdict.total = report.total([assessment for _, assessment, _ in recomputed])
    verdict.add(strays)
    minutes = (
        row for claim, found, readings in recomputed for row in results.minutes(claim.charge_id, found, readings)
    )
    verdict.add(_rows(layout.MINUTES, files, results.MINUTE_COLUMNS, minutes))
    intervals = (row for claim, assessment, _ in recomputed for row in results.intervals(claim.charge_id, assessment))
    verdict.add(_rows(layout.INTERVALS, files, results.INTERVAL_COLUMNS, intervals))
    verdict.add(
        Problem(layout.CHARGES, f"charge {claim.charge_id}: {differs(key, claim.figures.get(key), value)}")
        for claim, assessment, _ in recomputed
        for key, value in results.figures(assessment).items()
        if claim.figures.get(key) != value
    )
    if stated.total != str(verdict.total):
        verdict.add([Problem(layout.CHARGES, differs("the total", stated.total, verdict.total))])


def recompute(
    dataset: Dataset, stated: Claims, pause: Callable[[], None] = lambda: None
) -> tuple[Recomputed, list[Problem]]:
    """Return each stated charge as the tables give it, and the charges and orders that do not pair up.

    `pause` is called between charges.
    """
    unclaimed = {
        (inputs.resource.name, frozenset(order.order_id for order in episode.orders)): (episode, inputs)
        for episode, inputs in episodes_of(dataset)
    }
    paired, strays = [], []
    for claim in stated.charges:
        if found := unclaimed.pop((claim.resource, claim.orders), None):
            paired.append((claim, *found))
        else:
            strays.append(Problem("orders.csv", f"no episode has just the orders of charge {claim.charge_id}"))
    assessed = (found for found, _ in assess_all(_as_claimed(paired, pause)))
    recomputed = [(claim, found, inputs.readings) for (claim, _, inputs), found in zip(paired, assessed, strict=True)]
    for episode, _ in unclaimed.values():
        if not stated.is_neighbour(episode):
            names = ", ".join(quoted(order.order_id) for order in episode.orders[:5])
            strays.append(Problem("orders.csv", f"the episode of {names} is none of the download's charges"))
    return recomputed, strays


def _as_claimed(
    paired: Iterable[tuple[Claim, Episode, Inputs]], pause: Callable[[], None]
) -> Iterator[tuple[Episode, Inputs]]:
    shared: dict[tuple[str, int], Inputs] = {}  # episodes are assessed faster when they share one object
    for claim, episode, today in paired:
        pause()
        key = claim.resource, claim.rules_version
        inputs = shared.setdefault(key, replace(today, rules_version=claim.rules_version))
        # An order that was still open was judged as far as the readings then went.
        yield episode, replace(inputs, metered_until=claim.stop) if episode.is_open else inputs


def _rows(name: str, files: Files, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[Problem]:
    reader = csv.reader(io.TextIOWrapper(io.BytesIO(files[name]()), "utf-8-sig", "replace", newline=""))
    try:
        if next(reader, [])[: len(columns)] != list(columns):
            yield Problem(name, f"its header should begin {', '.join(columns)}", 1)
            return
        for row in rows:
            ours = csvfile.texts(row)
            theirs, place = next(reader, [])[: len(ours)], f"{ours[1]} at {ours[2]}"
            if theirs[:3] != ours[:3] or len(theirs) < len(ours):
                yield Problem(name, f"the tables give a row for {place}, which is not here", reader.line_num)
                return
            if theirs != ours:
                unequal = [each for each in zip(columns, theirs, ours, strict=True) if each[1] != each[2]]
                yield Problem(name, f"{place}: {'; '.join(differs(*each) for each in unequal[:3])}", reader.line_num)
        if any(any(extra) for extra in reader):
            yield Problem(name, "the tables give no such row", reader.line_num)
    except csv.Error as error:
        yield Problem(name, f"it cannot be read as CSV ({error})", reader.line_num)


def differs(what: str, stated: object, recomputed: object) -> str:
    here, there = ("blank" if value in (None, "") else str(value)[:200] for value in (stated, recomputed))
    return f"{what} is {here} here, but the tables give {there}"
