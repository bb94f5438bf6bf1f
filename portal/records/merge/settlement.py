"""Offsets, demand, intertie transactions and grid conditions."""

from itertools import pairwise

from portal.accounts.models import Customer
from portal.core import clock, facts
from portal.files.errors import InputError, Problem, quoted
from portal.records import models
from portal.records.changes import Changes
from portal.records.merge.keyed import Row, merge_rows
from portal.records.queries import batches


def merge_settlement(dataset: facts.Dataset, changes: Changes) -> None:
    """A customer or participant exists once one of these tables names it."""
    demo = {"simulated": changes.simulated}
    names = {row.customer for row in dataset.demand} | {row.participant for row in dataset.transactions}
    customers = {name: Customer.objects.get_or_create(name=name, defaults=demo)[0].pk for name in sorted(names)}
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
    merge_rows("offsets", models.Offset, offsets, changes)
    merge_rows("demand", models.Demand, demand, changes)
    merge_rows("conditions", models.Condition, conditions, changes)
    news = merge_rows("transactions", models.Transaction, steps, changes)
    _check_transactions({dataset.transactions[position].transaction_id for position in news}, changes)


_STEP_FIELDS = ("intertie", "direction", "predispatch_kw", "realtime_kw", "miso_realtime")


def _check_transactions(names: set[str], changes: Changes) -> None:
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
                cause = f"the rows of {quoted(later.name)} from {times} would {fault}. Send the stored one again too"
                raise InputError(Problem("transactions", cause))
