"""Orders. An order is sent whole, so sending it again replaces it."""

from collections.abc import Sequence
from dataclasses import replace

from portal.core import codec, facts
from portal.records.changes import Changes
from portal.records.models import Order, Resource
from portal.records.queries import batches


def merge_orders(resource: Resource, incoming: Sequence[facts.Order], changes: Changes) -> None:
    tally, added = changes.tallies["orders"], []
    stored = {
        row.name: row
        for batch in batches(order.order_id for order in incoming)
        for row in Order.objects.filter(resource=resource, name__in=batch)
    }
    for order in incoming:
        row = stored.get(order.order_id)
        if row:
            before = row.fact(resource.name)
            order = restated(before, order)
            if order == before:
                tally.unchanged += 1
                continue
            tally.corrected += 1
            span = min(before.start, order.start), max(before.stop, order.stop)
            changes.correct("orders", resource, order.order_id, span, before, order, row.origin_id)
            changes.touch("orders", resource, (before.start, before.stop))
            _fill(row, order, changes).save()
        else:
            tally.added += 1
            added.append(_fill(Order(resource=resource, name=order.order_id), order, changes))
        changes.touch("orders", resource, (order.start, order.stop))
    Order.objects.bulk_create(added, batch_size=500)


def restated(before: facts.Order, sent: facts.Order) -> facts.Order:
    """The order as it stands once `sent` has arrived."""
    last, sent_last = before.steps[-1], sent.steps[-1]
    if sent_last.start != last.start:
        return sent
    # A copy from before the release, such as an old file loaded again, does not reopen the order.
    final = replace(sent_last, stop=sent_last.stop or last.stop)
    # A release need not repeat the steps before the open one.
    only_last = len(sent.steps) == 1 and sent_last.kw == last.kw and sent.issued_at == before.issued_at
    return replace(sent, steps=(*(before if only_last else sent).steps[:-1], final))


def _fill(row: Order, order: facts.Order, changes: Changes) -> Order:
    row.kind, row.channel, row.cause = order.kind, order.channel, order.cause
    row.issued_at, row.approved_at = order.issued_at, order.approved_at
    row.tag_name, row.issuer, row.origin = order.tag_id, order.issuer, changes.origin
    row.steps, row.start_at, row.stop_at, row.is_open = codec.plain(order.steps), order.start, order.stop, order.is_open
    return row
