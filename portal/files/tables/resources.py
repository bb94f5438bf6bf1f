"""The resources table."""

from portal.core.facts import Link, Resource, ResourceKind
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, one_each, present
from portal.files.table import Table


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
