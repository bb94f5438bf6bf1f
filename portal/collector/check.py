"""`collect --check`: shows each source's first values as they would be stored, and posts nothing."""

import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from portal.collector.plan import Plan
from portal.collector.rows import Cells
from portal.collector.running import Collector
from portal.collector.sender import AwayError, Client, DeniedError
from portal.collector.settings import Points, Source
from portal.collector.spool import Spool
from portal.collector.status import CONNECTION, Status
from portal.core import units
from portal.core.facts import POINTS_RECEIVED, Link
from portal.files import terminal
from portal.files.errors import printable, quoted
from portal.files.plausible import FAR_BEYOND
from portal.files.tables import SCHEMAS

SHOWN = 3  # rows of each resource
Found = dict[str, dict[str, list[Cells]]]  # one source's rows, by table and then by stream


def check(plan: Plan) -> bool:
    """Print what each source gives and what is wrong, and return whether all is well."""
    found: dict[str, Found] = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    with tempfile.TemporaryDirectory() as folder, closing(Spool(Path(folder), plan.portal.spool_mb)) as spool:
        collector = Collector(replace(plan, sources=list(map(_brief, plan.sources))), spool, once=True, sample=True)
        for thread in collector.read():
            thread.join()
        for entry in spool.waiting():
            found[entry.source][entry.row.table][entry.row.stream] += entry.row.records
    mistakes = []
    for outlet in collector.outlets:
        source = outlet.status.source
        notices = (f"  Notice: {printable(each)}" for each in outlet.notices)
        print(f"{source.name} ({source.kind})", *_shown(found[source.name]), *notices, "", sep="\n", flush=True)
        mistakes += _faults(outlet.status)
    verdict = "No mistake was found."
    try:
        mistakes += _objections(plan, found)
    except DeniedError as error:
        mistakes.append(f"portal, token_env: {error}")
    except AwayError as error:
        print(printable(f"Warning: portal, url: {error}"), file=sys.stderr)
        verdict = "No mistake was found in the sources. Without the portal, the token and resources are not checked."
    for mistake in mistakes:
        print(printable(mistake), file=sys.stderr)
    print(f"Nothing was posted. {'The lines above say what to mend.' if mistakes else verdict}")
    return not mistakes


def _faults(status: Status) -> list[str]:
    """Return what went wrong with a source, each under its key or its point's number."""
    source = status.source
    places = {CONNECTION: ", url" if isinstance(source, Points) else ", path"}
    if isinstance(source, Points):
        places |= {point.label: f", point {number}" for number, point in enumerate(source.points, 1)}
    causes = {key: text for key, (_, text) in status.history.refusals.items()} | status.faults
    return [f"source {quoted(source.name)}{places.get(key, '')}: {cause}" for key, cause in causes.items()]


def _brief(source: Source) -> Source:
    """Shorten a live source's spans, so that its first one is soon over."""
    is_slow = isinstance(source, Points) and source.kind != "pi" and source.seconds > 2
    return source.model_copy(update={"seconds": 2}) if is_slow else source


def _shown(found: Found) -> Iterator[str]:
    if not found:
        yield "  It has no values yet."
    for table, streams in found.items():
        records = [record for each in streams.values() for record in each[:SHOWN]]
        columns = [column for column in SCHEMAS[table].columns if any(record.get(column) for record in records)]
        yield f"  {table}: the first {len(records):,} of {sum(map(len, streams.values())):,} rows"
        cells = [[printable(record.get(column, "")) for column in columns] for record in records]
        yield from (f"  {line}" for line in terminal.table(columns, cells))


@dataclass(frozen=True, slots=True)
class Destination:
    """Where a point's values, or one resource's rows in a source's files, would be posted."""

    place: str  # in the file of sources
    table: str
    resource: str
    column: str | None  # a point's
    records: list[Cells]


def _destinations(source: Source, found: Found) -> Iterator[Destination]:
    place = f"source {quoted(source.name)}"

    def records(table: str, resource: str) -> list[Cells]:
        return [row for each in found[table].values() for row in each if row.get("resource", "") == resource]

    if isinstance(source, Points):
        for number, point in enumerate(source.points, 1):
            table, resource = point.table, point.resource or ""
            yield Destination(f"{place}, point {number}", table, resource, point.column, records(table, resource))
        return
    (table,) = source.tables
    names = {row.get("resource", "") for each in found[table].values() for row in each}
    for name in sorted(names) or [""]:
        yield Destination(place, table, name, None, records(table, name))


def _objections(plan: Plan, found: dict[str, Found]) -> Iterator[str]:
    """Ask the portal what the token may post. Yield what it would refuse, and readings that cannot be right."""
    destinations = [each for source in plan.sources for each in _destinations(source, found[source.name])]
    coming = {each.resource for each in destinations if each.table == "resources"}
    named = sorted({each.resource for each in destinations} - {""})
    code, body = Client(plan.portal).ask("GET", "sources/", params={"resource": named})
    if code != 200:
        raise DeniedError(body["detail"])
    stored = {each["resource"]: each for each in body["resources"]}
    for each in destinations:
        if each.table not in body["tables"]:
            yield f"{each.place}, table: the token may not post {each.table}"
        elif each.resource in stored:
            yield from _misfits(each, stored[each.resource])
        elif each.resource and each.resource not in coming:
            yield f"{each.place}, resource: the portal has no {quoted(each.resource)} that the token may post for"


def _misfits(destination: Destination, plant: dict[str, Any]) -> Iterator[str]:
    name, column, link = quoted(destination.resource), destination.column, Link(plant["link"] or Link.WEB)
    if destination.table == "acks" and column and column.replace("_mw", "_kw") not in POINTS_RECEIVED[link]:
        yield f"{destination.place}, column: {name} has a {link} link, which does not carry it"
    if destination.table == "meter" and (capacity := plant.get("capacity_kw")):
        most = max((abs(Decimal(row["mw"])) for row in destination.records), default=Decimal())
        if most * 1000 * 100 > capacity * FAR_BEYOND:
            key = "scale" if column else "options.unit"
            cause = f"{most:,} MW is far beyond the {units.mw_text(capacity)} of {name}. Are its values in kW?"
            yield f"{destination.place}, {key}: {cause}"
