"""`collect --check`: shows each source's first values as they would be stored, and posts nothing."""

import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from portal.collector.plan import Plan
from portal.collector.rows import Cells
from portal.collector.running import Collector
from portal.collector.sender import AwayError, Client, DeniedError
from portal.collector.settings import Points, Source
from portal.collector.spool import Spool
from portal.core.facts import POINTS_RECEIVED, Link
from portal.files import terminal
from portal.files.errors import printable, quoted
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
    for name, status in collector.statuses.items():
        print(f"{name} ({status.source.kind})", *_shown(found[name]), "", sep="\n", flush=True)
        causes = [*status.faults.values(), *(text for _, text in status.history.refusals.values())]
        mistakes += [f"source {quoted(name)}: {cause}" for cause in dict.fromkeys(causes)]
    try:
        mistakes += _objections(plan, found)
    except DeniedError as error:
        mistakes.append(f"portal, token_env: {error}")
    except AwayError as error:
        print(f"Warning: portal, url: {error}. So the token and the resources are not checked.", file=sys.stderr)
    for mistake in mistakes:
        print(printable(mistake), file=sys.stderr)
    print(f"Nothing was posted. {'The lines above say what to mend.' if mistakes else 'No mistake was found.'}")
    return not mistakes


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


def _objections(plan: Plan, found: dict[str, Found]) -> list[str]:
    """Ask the portal what the token may post, and return what it would refuse."""
    named: list[tuple[str, str, str, str | None]] = []  # a place in the file, its table, its resource, and its column
    for source in plan.sources:
        place = f"source {quoted(source.name)}"
        for number, point in enumerate(source.points if isinstance(source, Points) else (), 1):
            named.append((f"{place}, point {number}", point.table, point.resource or "", point.column))
        if not isinstance(source, Points):
            (table,) = source.tables
            names = {row.get("resource", "") for each in found[source.name][table].values() for row in each}
            named += [(place, table, name, None) for name in sorted(names if table != "resources" else ()) or [""]]
    coming = {row["resource"] for its in found.values() for each in its["resources"].values() for row in each}
    code, body = Client(plan.portal).ask("GET", "sources/", params={"resource": sorted({e[2] for e in named} - {""})})
    if code != 200:
        raise DeniedError(body["detail"])
    links, mistakes = {each["resource"]: each["link"] for each in body["resources"]}, []
    for place, table, resource, column in named:
        if table not in body["tables"]:
            mistakes.append(f"{place}, table: the token may not post {table}")
        elif resource and resource not in {*links, *coming}:
            mistakes.append(f"{place}, resource: the portal has no {quoted(resource)} that the token may post for")
        elif table == "acks" and column and resource in links:
            link = Link(links[resource] or Link.WEB)
            if column.replace("_mw", "_kw") not in POINTS_RECEIVED[link]:
                mistakes.append(f"{place}, column: {quoted(resource)} has a {link} link, which does not carry it")
    return mistakes
