"""Offsets, demand, intertie transactions and grid conditions."""

from collections import defaultdict
from itertools import pairwise

from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.files.errors import MOST_PROBLEMS, InputError, Problem, printable, quoted
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.keyed import Row, merge_rows
from portal.records.queries import batches


def merge_settlement(dataset: facts.Dataset, changes: Changes) -> None:
    """A customer or participant exists once one of these tables names it."""
    demo = {"simulated": changes.simulated}
    names = {row.customer for row in dataset.demand} | {row.participant for row in dataset.transactions}
    customers = customers_named(names, changes, simulated=changes.simulated)
    offsets = [
        Row(None, {"start_at": each.start, "stop_at": each.stop} | demo, {"cents": each.cents}, (each.start, each.stop))
        for each in dataset.offsets
    ]
    demand = [
        Row(
            None,
            {"start_at": each.start, "customer_id": customers[each.customer]} | demo,
            {"wh": each.wh},
            (each.start, each.start + clock.MINUTE),
        )
        for each in dataset.demand
    ]
    conditions = [
        Row(None, {"start_at": c.start, "condition": c.condition} | demo, {"stop_at": c.stop}, (c.start, c.stop))
        for c in dataset.conditions
    ]
    steps = [
        Row(
            None,
            {"start_at": each.start, "name": each.transaction_id},
            {
                "customer_id": customers[each.participant],
                "stop_at": each.stop,
                "reason": each.reason or "",
                **{name: getattr(each, name) for name in _STEP_FIELDS},
            },
            (each.start, each.stop),
        )
        for each in dataset.transactions
    ]
    for position in merge_rows("offsets", models.Offset, offsets, changes)[:MOST_PROBLEMS]:
        each = dataset.offsets[position]
        if each.cents and overlapping(each, changes.simulated):
            changes.notices.append(
                f"The offset from {clock.wall(each.start)} overlaps another, and both are shared. "
                "To withdraw one, load it again with an amount of 0."
            )
    merge_rows("demand", models.Demand, demand, changes)
    merge_rows("conditions", models.Condition, conditions, changes)
    _drop_covered(dataset.transactions, changes)
    news = merge_rows("transactions", models.Transaction, steps, changes)
    check_transactions({dataset.transactions[position].transaction_id for position in news}, changes)


_STEP_FIELDS = ("intertie", "direction", "predispatch_kw", "realtime_kw", "miso_realtime")


def overlapping(offset: facts.Offset, simulated: bool) -> models.Offset | None:
    """An amount for another period that shares time with this one."""
    rows = models.Offset.objects.filter(simulated=simulated, start_at__lt=offset.stop, stop_at__gt=offset.start)
    return rows.exclude(cents=0).exclude(start_at=offset.start, stop_at=offset.stop).order_by("start_at").first()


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


def _drop_covered(steps: list[facts.Transaction], changes: Changes) -> None:
    """A longer step replaces the stored ones that it covers. The one with its own start is corrected in place."""
    by_name = defaultdict(list)
    for step in steps:
        by_name[step.transaction_id].append(step)
    for batch in batches(by_name):
        for old in list(models.Transaction.objects.filter(name__in=batch).select_related("customer")):
            if new := next((s for s in by_name[old.name] if s.start < old.start_at and old.stop_at <= s.stop), None):
                key = clock.iso(old.start_at)
                changes.correct("transactions", None, key, None, old.fact(), new, old.origin_id, {"name": old.name})
                old.delete()


def check_transactions(names: set[str], changes: Changes) -> None:
    """The reader has checked the new rows against each other. This checks them against the stored ones."""
    for batch in batches(sorted(names)):
        for earlier, later in pairwise(models.Transaction.objects.filter(name__in=batch).order_by("name", "start_at")):
            if earlier.name != later.name:
                continue
            same = all(getattr(earlier, n) == getattr(later, n) for n in ("customer_id", "intertie", "direction"))
            if not same or later.start_at < earlier.stop_at:
                fault = "overlap" if same else "differ in participant, intertie or direction"
                times = " and ".join(
                    each.start_at.astimezone(clock.EASTERN_STANDARD).isoformat() for each in (earlier, later)
                )
                advice = "Send the whole transaction as it should stand"
                cause = f"the rows of {quoted(later.name)} from {times} would {fault}. {advice}"
                raise InputError(Problem("transactions", cause))
