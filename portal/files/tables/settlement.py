"""The tables behind the congestion offset and the intertie failure charge."""

from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from portal.core import clock
from portal.core.facts import Condition, Dataset, Demand, FailureReason, Flow, GridCondition, Offset, Transaction
from portal.files import limits
from portal.files.errors import quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Cells, Columns, Storage, TableSpec, attributes, mw, one_minute

Times = list[datetime | None]


def read_offsets(table: Table, reading: ParsedFiles) -> None:
    starts, stops = _spans(table, [None] * len(table))
    cents = table.scaled("amount", 100, limits.BILLED, signed=True, required=True)
    reading.check_past(table, "start", starts)
    table.check()
    if dated := [text for text in table.text("stop") if ":" not in text.removesuffix("T00:00:00")]:
        table.notice(
            f"a period that stops on {quoted(dated[0])} ends as that day begins. To count it, give the next day"
        )
    first = one_each(table, list(zip(starts, stops, strict=True)), {"amount": cents}, lambda _: "this period")
    rows = list(map(Offset, present(starts), present(stops), present(cents)))
    reading.dataset.offsets = [rows[index] for index in first.values()]
    reading.rows |= {rows[index]: table.row_numbers[index] for index in first.values()}


def read_demand(table: Table, reading: ParsedFiles) -> None:
    customers = reading.customers(table, "customer")
    whs = table.quantities("mwh", "MWh", 10**6, limits.DEMAND_MWH, required=True)
    starts = table.instants("start", required=True, series=customers)
    _check_case(table, "customer", customers)
    reading.check_past(table, "start", starts)
    table.check()
    keys = list(zip(customers, starts, strict=True))
    first = one_each(table, keys, {"mwh": whs}, lambda _: "this customer and time")
    for index, key in enumerate(keys):
        if table.ignored and first[key] != index and table.part(first[key]) == table.part(index):
            cause = f"this customer and time are in {table.place(first[key])} too, perhaps for another"
            table.refuse(index, "mwh", f"{cause} {quoted(table.ignored[0])}. Add them up, or drop that column")
    rows = list(map(Demand, customers, present(starts), present(whs)))
    reading.dataset.demand = [rows[index] for index in first.values()]


def read_conditions(table: Table, reading: ParsedFiles) -> None:
    kinds = table.choices("condition", GridCondition, required=True)
    starts, stops = _spans(table, kinds, eastern=True)
    reading.check_past(table, "start", starts)
    table.check()
    first = one_each(table, list(zip(kinds, starts, strict=True)), {"stop": stops}, lambda _: "this condition")
    rows = list(map(Condition, present(kinds), present(starts), present(stops)))
    reading.dataset.conditions = [rows[index] for index in first.values()]


def read_transactions(table: Table, reading: ParsedFiles) -> None:
    ids, participants = table.names("transaction_id", required=True), reading.customers(table, "participant")
    interties = table.names("intertie", required=True)
    _check_case(table, "participant", participants)
    flows, reasons = table.choices("direction", Flow, required=True), table.choices("reason", FailureReason)
    starts, stops = _spans(table, ids, eastern=True)
    planned, flowed = table.kw("predispatch_mw", required=True), table.kw("realtime_mw", required=True)
    misos = [bool(each) for each in table.switches("miso_realtime")]
    table.check()
    sure = present(flows), present(starts), present(stops), present(planned), present(flowed)
    rows = list(map(Transaction, ids, participants, interties, *sure, reasons, misos))
    for index, row in enumerate(rows):
        _check_step(table, index, row)
    # A step that is to flow in full is a schedule. One that failed has happened.
    reading.check_past(table, "start", [row.start if row.realtime_kw < row.predispatch_kw else None for row in rows])
    whole: dict[str, Sequence[object]] = {"participant": participants, "intertie": interties, "direction": flows}
    one_each(table, ids, whole, lambda name: f"transaction {quoted(name)}")
    values: dict[str, Sequence[object]] = {"stop": stops, "predispatch_mw": planned, "realtime_mw": flowed}
    values |= {"reason": reasons, "miso_realtime": misos}
    first = one_each(table, [(row.transaction_id, row.start) for row in rows], values, lambda _: "this step")
    ordered = [first[key] for key in sorted(first)]
    for earlier, later in pairwise(ordered):
        if ids[earlier] == ids[later] and rows[later].start < rows[earlier].stop:
            table.refuse(later, "start", f"this overlaps the same transaction's {table.place(earlier)}")
    reading.dataset.transactions = [rows[index] for index in ordered]
    reading.rows |= {rows[index]: table.row_numbers[index] for index in ordered}


def _check_case(table: Table, column: str, names: list[str]) -> None:
    spelt: dict[str, str] = {}
    for name in dict.fromkeys(names):
        if (other := spelt.setdefault(name.casefold(), name)) != name:
            table.refuse(
                names.index(name), column, f"{quoted(name)} is {quoted(other)} in another row. Keep one spelling"
            )


def _check_step(table: Table, index: int, row: Transaction) -> None:
    for column, at in (("start", row.start), ("stop", row.stop)):
        if at != clock.instant(clock.floor_to(clock.down(at), 5)):
            table.refuse(index, column, f"{quoted(table.text(column)[index])} is not on a five-minute mark")
    if row.stop - row.start > timedelta(days=limits.TRANSACTION_DAYS):
        table.refuse(index, "stop", f"a row may span at most {limits.TRANSACTION_DAYS} days")
    if row.realtime_kw < row.predispatch_kw and not row.reason:
        table.refuse(index, "reason", f"a failure needs one of {', '.join(FailureReason)}")


def _spans(table: Table, series: Sequence[Hashable], *, eastern: bool = False) -> tuple[Times, Times]:
    zones = [clock.EASTERN_STANDARD] * len(table) if eastern else None
    starts = table.instants("start", required=True, series=series, zones=zones)
    stops = table.instants("stop", required=True, series=series, zones=zones, ends_span=True)
    check_spans(table, starts, stops, limits.SPAN_DAYS)
    return starts, stops


def _write_transactions(facts: Dataset) -> Iterator[Cells]:
    for step in facts.transactions:
        whole = step.transaction_id, step.participant, step.intertie, step.direction
        levels = mw(step.predispatch_kw), mw(step.realtime_kw)
        yield *whole, step.start, step.stop, *levels, step.reason, step.miso_realtime


def _stored_transactions(facts: Dataset) -> Iterator[Columns]:
    for step in facts.transactions:
        row = {"start_at": step.start, "name": step.transaction_id, "customer": step.participant, "stop_at": step.stop}
        rest = attributes(step, "intertie", "direction", "predispatch_kw", "realtime_kw", "miso_realtime")
        yield row | {"reason": step.reason or ""} | rest


TABLES = [
    TableSpec(
        "offsets",
        ("start", "stop", "amount"),
        read=read_offsets,
        write=lambda facts: ((each.start, each.stop, Decimal(each.cents).scaleb(-2)) for each in facts.offsets),
        storage=Storage(
            "records.Offset",
            ("start_at", "stop_at", "simulated"),
            lambda facts: ({"start_at": o.start, "stop_at": o.stop, "cents": o.cents} for o in facts.offsets),
            resource=None,
        ),
    ),
    TableSpec(
        "demand",
        ("customer", "start", "mwh"),
        read=read_demand,
        write=lambda facts: ((each.customer, each.start, Decimal(each.wh).scaleb(-6)) for each in facts.demand),
        storage=Storage(
            "records.Demand",
            ("start_at", "customer_id", "simulated"),
            lambda facts: ({"start_at": d.start, "customer": d.customer, "wh": d.wh} for d in facts.demand),
            resource=None,
            span=one_minute,
        ),
    ),
    TableSpec(
        "transactions",
        (
            "transaction_id",
            "participant",
            "intertie",
            "direction",
            "start",
            "stop",
            "predispatch_mw",
            "realtime_mw",
            "reason",
        ),
        ("miso_realtime",),
        read=read_transactions,
        write=_write_transactions,
        storage=Storage("records.Transaction", ("start_at", "name"), _stored_transactions, resource=None),
    ),
    TableSpec(
        "conditions",
        ("condition", "start", "stop"),
        read=read_conditions,
        write=lambda facts: ((each.condition, each.start, each.stop) for each in facts.conditions),
        storage=Storage(
            "records.Condition",
            ("start_at", "condition", "simulated"),
            lambda facts: (
                {"start_at": c.start, "condition": c.condition, "stop_at": c.stop} for c in facts.conditions
            ),
            resource=None,
        ),
    ),
]
