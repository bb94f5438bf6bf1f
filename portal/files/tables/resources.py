"""The resources table."""

from collections.abc import Iterator

from portal.core.facts import Dataset, Link, Resource, ResourceKind
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Cells, Storage, TableSpec, mw, no_span


def read_resources(table: Table, reading: ParsedFiles) -> None:
    names, customers = table.names("resource", required=True), reading.customers(table, "customer")
    kinds, links = table.choices("kind", ResourceKind, required=True), table.choices("link", Link)
    capacities, groups = table.kw("capacity_mw"), table.names("group")
    # BPA writes DEC quantities with either sign.
    incs, decs = table.kw("inc_allocation_mw"), [kw and abs(kw) for kw in table.kw("dec_allocation_mw", signed=True)]
    table.check()
    first = one_each(
        table,
        names,
        {
            "customer": customers,
            "kind": kinds,
            "capacity_mw": capacities,
            "link": links,
            "inc_allocation_mw": incs,
            "dec_allocation_mw": decs,
            "group": groups,
        },
        lambda name: f"resource {quoted(name)}",
    )
    resources = list(map(Resource, names, customers, present(kinds), capacities, links, incs, decs, groups))
    for name, index in first.items():
        if objection := reading.known.objection(name, customers[index]):
            table.refuse(index, "customer", objection)
        reading.dataset.resources[name] = resources[index]


def _write(facts: Dataset) -> Iterator[Cells]:
    for each in facts.resources.values():
        allocations = mw(each.inc_allocation_kw), mw(each.dec_allocation_kw)
        yield each.name, each.customer, each.kind, mw(each.capacity_kw), each.link, *allocations, each.group


TABLES = [
    TableSpec(
        "resources",
        ("resource", "customer", "kind"),
        ("capacity_mw", "link", "inc_allocation_mw", "dec_allocation_mw", "group"),
        read=read_resources,
        write=_write,
        storage=Storage("records.Resource", ("name", "held_from"), resource=None, span=no_span),
    )
]
