"""The orders table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from portal.core.facts import LONGEST_ORDER, Cause, Channel, Dataset, Order, OrderKind, OrderStep
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Cells, Storage, TableSpec, mw


def read_orders(table: Table, reading: ParsedFiles) -> None:
    keys = list(zip(table.names("order_id", required=True), reading.resources(table), strict=True))
    kinds = table.choices("kind", OrderKind, required=True)
    channels = table.choices("channel", Channel, required=True)
    causes = [cause or Cause.OTHER for cause in table.choices("cause", Cause)]
    issued, approved = table.instants("issued_at", required=True), table.instants("approved_at")
    starts = table.instants("start", required=True, series=keys)
    stops = table.instants("stop", series=keys, ends_span=True)
    kws, tag_ids, issuers = table.kw("mw", required=True), reading.tag_ids(table), table.names("issuer")
    assumed = list(map(bool, table.switches("approval_assumed")))
    check_spans(table, starts, stops)
    reading.check_past(table, "issued_at", issued)
    reading.check_past(table, "approved_at", approved)
    _check_tags(table, reading, [resource for _, resource in keys], kinds, channels, tag_ids)
    table.check()

    columns: dict[str, Sequence[object]] = {
        "kind": kinds,
        "channel": channels,
        "cause": causes,
        "issued_at": issued,
        "approved_at": approved,
        "tag_id": tag_ids,
        "issuer": issuers,
        "approval_assumed": assumed,
    }
    first = one_each(table, keys, columns, lambda key: f"order {quoted(key[0])}")
    rows = defaultdict(list)
    for index, step in enumerate(map(OrderStep, present(starts), stops, present(kws))):
        rows[keys[index]].append((index, step))
    fixed = list(zip(present(kinds), present(channels), present(issued), strict=True))
    for key, index in first.items():
        (order_id, resource), (kind, channel, issued_at) = key, fixed[index]
        optional = causes[index], approved[index], tag_ids[index], issuers[index], assumed[index]
        steps = _steps(table, rows[key])
        order = Order(order_id, resource, kind, channel, issued_at, steps, *optional)
        reading.dataset.orders.append(order)
        if order.given_at >= order.stop:
            table.notice(f"order {quoted(order_id)} in {table.place(index)} was given after it had ended")


def _check_tags(
    table: Table,
    reading: ParsedFiles,
    resources: list[str],
    kinds: list[OrderKind | None],
    channels: list[Channel | None],
    tag_ids: list[str],
) -> None:
    owners, approvals = reading.tag_resources(table, tag_ids), table.text("approved_at")
    for index, (resource, kind, channel, tag_id) in enumerate(zip(resources, kinds, channels, tag_ids, strict=True)):
        if kind is OrderKind.CURTAILMENT and not tag_id:
            table.refuse(index, "tag_id", "a curtailment needs the tag that it cuts")
        if not approvals[index] and (kind is OrderKind.CURTAILMENT or channel is Channel.ETAG):
            table.refuse(index, "approved_at", "a curtailment, or any order by e-Tag, needs its time of approval")
        if owners.get(tag_id, resource) != resource:
            cause = f"tag {quoted(tag_id)} belongs to {quoted(owners[tag_id])}, not to {quoted(resource)}"
            table.refuse(index, "tag_id", cause)


def _steps(table: Table, rows: list[tuple[int, OrderStep]]) -> tuple[OrderStep, ...]:
    """Return one order's steps in time order. A repeated row counts once, and a release replaces its open step."""
    by_start: dict[datetime, tuple[int, OrderStep]] = {}
    for index, step in rows:
        earlier, other = by_start.setdefault(step.start, (index, step))
        if step.kw != other.kw or (step.stop and other.stop and step.stop != other.stop):
            column = "mw" if step.kw != other.kw else "stop"
            table.refuse(index, column, f"this order has another step with this start in {table.place(earlier)}")
        elif step.stop:
            by_start[step.start] = index, step
    ordered = [by_start[start] for start in sorted(by_start)]
    for position, (index, step) in enumerate(ordered):
        earlier, other = ordered[position - 1]
        if position and (other.stop is None or other.stop > step.start):
            table.refuse(index, "start", f"this step overlaps the same order's step in {table.place(earlier)}")
        if (step.stop or step.start) - ordered[0][1].start > LONGEST_ORDER:
            table.refuse(index, "stop", f"an order may span at most {LONGEST_ORDER.days} days")
    return tuple(step for _, step in ordered)


def _write(facts: Dataset) -> Iterator[Cells]:
    for order in facts.orders:
        given = order.order_id, order.resource, order.kind, order.channel, order.issued_at
        optional = order.cause, order.approved_at, order.tag_id, order.issuer, order.approval_assumed
        for step in order.steps:
            yield *given, step.start, step.stop, mw(step.kw), *optional


TABLES = [
    TableSpec(
        "orders",
        ("order_id", "resource", "kind", "channel", "issued_at", "start", "stop", "mw"),
        ("cause", "approved_at", "tag_id", "issuer", "approval_assumed"),
        read=read_orders,
        write=_write,
        omits_last_column=lambda facts: not any(order.approval_assumed for order in facts.orders),
        storage=Storage("records.Order", ("name",)),
    )
]
