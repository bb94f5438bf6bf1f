"""Resources, and the customers that they bring."""

from collections.abc import Iterable
from dataclasses import fields, replace

from portal.accounts.models import Customer
from portal.core import facts
from portal.files.errors import InputError, Problem, printable, quoted
from portal.records.changes import Changes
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


def customers_named(names: set[str], changes: Changes, *, simulated: bool) -> dict[str, int]:
    """Return each customer's id by name, adding those that are new. Raises InputError for a likely misspelling."""
    found = dict(Customer.objects.values_list("name", "pk")) if names else {}
    by_fold = {name.casefold(): name for name in found}
    for name in sorted(names - found.keys()):
        if name == facts.OTHER_CUSTOMERS:
            cause = f"{quoted(name)} is the sum in a supporting-data download, and no customer. Check it with verify"
            raise InputError(Problem("demand", cause, column="customer"))
        if other := by_fold.get(name.casefold()):
            raise InputError(Problem("the customers", f"{quoted(name)} is not a customer. Is it {quoted(other)}?"))
        found[name] = Customer.objects.create(name=name, simulated=simulated).pk
        changes.notices.append(printable(f"{quoted(name)} is a new customer."))
    return found
