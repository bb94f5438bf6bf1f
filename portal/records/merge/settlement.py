"""Offsets, demand, intertie transactions and grid conditions."""

from collections import defaultdict
from itertools import pairwise

from portal.core import clock, facts
from portal.files.errors import MOST_PROBLEMS, InputError, Problem, quoted
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.keyed import merge_table
from portal.records.merge.resources import customers_named
from portal.records.queries import batches


def merge_settlement(dataset: facts.Dataset, changes: Changes) -> None:
    """Merge the four tables. A customer or participant exists once one of them names it."""
    names = {row.customer for row in dataset.demand} | {row.participant for row in dataset.transactions}
    customers_named(names, changes, simulated=changes.simulated)
    for position in merge_table("offsets", dataset, {}, changes)[:MOST_PROBLEMS]:
        each = dataset.offsets[position]
        if each.cents and overlapping(each, changes.simulated):
            changes.notices.append(
                f"The offset from {clock.wall(each.start)} overlaps another, and both are shared. "
                "To withdraw one, load it again with an amount of 0."
            )
    merge_table("demand", dataset, {}, changes)
    merge_table("conditions", dataset, {}, changes)
    _drop_covered(dataset.transactions, changes)
    news = merge_table("transactions", dataset, {}, changes)
    check_transactions({dataset.transactions[position].transaction_id for position in news}, changes)


def overlapping(offset: facts.Offset, simulated: bool) -> models.Offset | None:
    """Return an amount for another period that shares time with this one."""
    rows = models.Offset.objects.filter(simulated=simulated, start_at__lt=offset.stop, stop_at__gt=offset.start)
    return rows.exclude(cents=0).exclude(start_at=offset.start, stop_at=offset.stop).order_by("start_at").first()


def _drop_covered(steps: list[facts.Transaction], changes: Changes) -> None:
    """Delete the stored steps that a longer step covers. The one with its own start is corrected in place."""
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
    """Check the new rows against the stored ones. The reader has checked them against each other."""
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
