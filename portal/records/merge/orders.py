"""Orders. An order is sent whole, so sending it again replaces it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.db.models import Q

from portal.core import clock, codec, facts
from portal.core.tightening import asks_more
from portal.files.errors import quoted
from portal.records.changes import Changes
from portal.records.models import Order, Resource
from portal.records.queries import batches


def merge_orders(resource: Resource, incoming: Sequence[facts.Order], changes: Changes) -> None:
    merge_orders_of_each({resource: incoming}, changes)


def merge_orders_of_each(incoming: Mapping[Resource, Sequence[facts.Order]], changes: Changes) -> None:
    """Merge many resources' orders together, as a Limit gives one to every plant at once."""
    given = [(resource, order) for resource, orders in incoming.items() for order in orders]
    tally, added, locked = changes.tallies["orders"], [], Order.objects.select_for_update(no_key=True)
    stored = {
        (row.resource_id, row.name): row
        for batch in batches(given)
        for row in locked.filter(resource__in={r for r, _ in batch}, name__in={o.order_id for _, o in batch})
    }
    for resource, order in given:
        row = stored.get((resource.pk, order.order_id))
        if row:
            before = row.fact(resource.name)
            sent = order
            if not (changes.reopen and sent.is_open):
                order = restated(before, sent, released=row.released)
            if sent.is_open and not order.is_open:
                changes.notices.append(
                    f"order {quoted(row.name)} still ends at {clock.wall(order.stop)}, because a copy with no stop "
                    "does not undo a release"
                )
            if order.given_at != sent.given_at:
                changes.notices.append(f"the release of order {quoted(row.name)} does not change when it was given")
            elif order.given_at != before.given_at:
                changes.notices.append(f"order {quoted(row.name)} is now given at another time, which moves its window")
            if order == before:
                tally.unchanged += 1
                continue
            tally.corrected += 1
            span = min(before.start, order.start), max(before.stop, order.stop)
            changes.correct("orders", resource, order.order_id, span, before, order, row.origin_id)
            changes.touch("orders", resource, (before.start, before.stop))
            row.released = not order.is_open and (row.released or before.is_open)
            _fill(row, order, changes).save()
            earlier = {(step.start, step.kw) for step in before.steps}
            if order.stop > before.stop or any((step.start, step.kw) not in earlier for step in order.steps):
                changes.tightened_orders.append(row)
        else:
            tally.added += 1
            added.append(_fill(Order(resource=resource, name=order.order_id), order, changes))
        changes.touch("orders", resource, (order.start, order.stop))
    changes.added_orders += Order.objects.bulk_create(added, batch_size=500)


def replace_implied(
    resource: Resource, table: str, stored: Sequence[Order], wanted: Sequence[facts.Order], changes: Changes
) -> None:
    """Store the orders that a table now implies, in place of those that it did. The table itself keeps the history."""
    rows, added = {row.name: row for row in stored}, []
    for order in wanted:
        if not (row := rows.pop(order.order_id, None)):
            added.append(order)
        elif (before := row.fact(resource.name)) != order:
            changes.touch("orders", resource, (min(before.start, order.start), max(before.stop, order.stop)))
            _fill(row, order, changes, table).save()
            changes.tightened_orders += [row] if asks_more(order, [before], changes.at) else []
    for batch in batches(added):
        listed = set(resource.orders.filter(name__in=[o.order_id for o in batch]).values_list("name", flat=True))
        new = (_fill(Order(resource=resource, name=o.order_id), o, changes, table) for o in batch)
        changes.added_orders += Order.objects.bulk_create(row for row in new if row.name not in listed)
    for pks in batches(row.pk for row in rows.values()):
        Order.objects.filter(pk__in=pks).delete()
        changes.removes = True
    for order in (*added, *(row.fact(resource.name) for row in rows.values())):
        changes.touch("orders", resource, (order.start, order.stop))


def void_moved_orders(resource: Resource, whole: Sequence[facts.Order], changes: Changes) -> None:
    """Void each order that is sent again with nothing left in this tenure, as it no longer binds here.

    Its charge is evidence and cannot be deleted, so it is left a single second, which holds no minute to judge.
    """
    moved = {order.order_id: order for order in whole if not resource.tenure.order(order)}
    for row in (row for batch in batches(moved) for row in Order.objects.filter(resource=resource, name__in=batch)):
        sent, before = moved[row.name], row.fact(resource.name)
        same = Order.objects.filter(resource__name=resource.name, name=row.name).exclude(pk=row.pk)
        # A release need not repeat the earlier steps, and a copy from before it has no stop.
        if sent.is_open or (len(sent.steps) == 1 and same.filter(Q(is_open=True) | Q(released=True)).exists()):
            continue
        step = replace(before.steps[0], stop=before.start + clock.SECOND)
        if before.steps != (step,):
            changes.notices.append(f"order {quoted(row.name)} no longer reaches across the change of owner")
            merge_orders(resource, [replace(before, steps=(step,))], changes)


def restated(before: facts.Order, sent: facts.Order, *, released: bool = False) -> facts.Order:
    """Return the order as it stands once `sent` has arrived. `released` says that the stored order was once open."""
    last, sent_last = before.steps[-1], sent.steps[-1]
    # A copy from before the release, such as an old file loaded again, does not reopen the order.
    if sent.is_open and last.stop and last.stop > sent.start and (released or sent_last.start == last.start):
        kept = [step for step in sent.steps if step.start < last.stop]
        sent = replace(sent, steps=(*kept[:-1], replace(kept[-1], stop=min(kept[-1].stop or last.stop, last.stop))))
    # A release need not repeat the steps before the open one, and may carry the time of the release itself.
    is_last = len(sent.steps) == 1 < len(before.steps) and (sent.start, sent.steps[0].kw) == (last.start, last.kw)
    if is_last and (before.is_open or released):
        return replace(before, steps=(*before.steps[:-1], sent.steps[0]))
    return sent


def _fill(row: Order, order: facts.Order, changes: Changes, implied_by: str = "") -> Order:
    row.approval_assumed, row.implied_by = order.approval_assumed, implied_by
    row.kind, row.channel, row.cause = order.kind, order.channel, order.cause
    row.issued_at, row.approved_at = order.issued_at, order.approved_at
    row.tag_name, row.issuer, row.origin = order.tag_id, order.issuer, changes.origin
    row.steps, row.start_at, row.stop_at, row.is_open = codec.plain(order.steps), order.start, order.stop, order.is_open
    return row
