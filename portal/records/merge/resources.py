"""Resources, and the customers that they bring."""

from collections.abc import Iterable
from dataclasses import fields, replace

from portal.core import facts
from portal.records.changes import Changes
from portal.records.merge.settlement import customers_named
from portal.records.models import Resource


def merge_resources(incoming: Iterable[facts.Resource], changes: Changes, *, simulated: bool) -> None:
    tally = changes.tallies["resources"]
    stored = {row.name: row for row in Resource.objects.filter(held_until=None).select_related("customer")}
    incoming = list(incoming)
    customers = customers_named({fact.customer for fact in incoming}, changes, simulated=simulated)
    for fact in incoming:
        row = stored.get(fact.name)
        if row:
            before = row.fact()
            # A file that leaves out an optional value does not erase it.
            given = {f.name: value for f in fields(fact) if (value := getattr(fact, f.name)) not in (None, "")}
            fact = replace(before, **given)
            if fact == before:
                tally.unchanged += 1
                continue
            tally.corrected += 1
            changes.correct("resources", row, fact.name, None, before, fact, row.origin_id)
            if (fact.kind, fact.customer) != (before.kind, before.customer):
                changes.touch("resources", row, None)
        else:
            tally.added += 1
            row = Resource(name=fact.name)
        row.customer_id = customers[fact.customer]
        row.kind, row.link, row.group, row.origin = fact.kind, fact.link or "", fact.group, changes.origin
        row.capacity_kw = fact.capacity_kw
        row.inc_allocation_kw, row.dec_allocation_kw = fact.inc_allocation_kw, fact.dec_allocation_kw
        row.save()
