"""The tables behind the wind states: reserves, allocations, Supplemental Service, ACKs and signals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from portal.core.facts import (
    POINTS_RECEIVED,
    Ack,
    Allocation,
    Dataset,
    Direction,
    Link,
    ReserveSample,
    Resource,
    Signal,
    Supplemental,
)
from portal.files import numbers
from portal.files.errors import plural, quoted
from portal.files.reading import ParsedFiles, check_spans, one_each, present
from portal.files.table import Table
from portal.files.tables.spec import Cells, Columns, Storage, TableSpec, attributes, from_start, mw, no_span, one_minute


def read_reserves(table: Table, reading: ParsedFiles) -> None:
    # A sample is of no use without its maxima.
    spoilt = [
        any(table.is_missing("mw", text) for text in each)
        for each in zip(*map(table.text, ("inc_max_mw", "dec_max_mw")), strict=True)
    ]
    for column in ("balancing_mw", "inc_max_mw", "dec_max_mw", "total_mw", "state"):
        table.drop_faults(column)
    balancing = [None if bad else kw for bad, kw in zip(spoilt, table.kw("balancing_mw", signed=True), strict=True)]
    rows = [index for index, kw in enumerate(balancing) if kw is not None]
    times = table.instants("time", series=[None] * len(table), needed=[kw is not None for kw in balancing])
    maxima = {name: [kw and abs(kw) for kw in table.kw(name, signed=True)] for name in ("inc_max_mw", "dec_max_mw")}
    totals, states = table.kw("total_mw", signed=True), table.values("state", _state)
    for index in rows:
        for column in ("time", *maxima):
            if not table.text(column)[index]:
                table.refuse(index, column, "a value is required")
            elif column in maxima and maxima[column][index] == 0:
                table.refuse(index, column, "a maximum cannot be 0")
    reading.check_past(table, "time", times)
    table.check()
    if blanks := len(table) - len(rows):
        missing = "balancing_mw or maximum" if any(spoilt) else "balancing_mw"
        table.notice(f"passed over {blanks:,} {plural('row', blanks)} with no {missing}")

    keys = [at if kw is not None else index for index, (at, kw) in enumerate(zip(times, balancing, strict=True))]
    columns = {"balancing_mw": balancing, **maxima, "total_mw": totals, "state": states}
    first = one_each(table, keys, columns, lambda _: "this instant")
    samples = []
    for index in first.values():
        at, kw, inc, dec = times[index], balancing[index], maxima["inc_max_mw"][index], maxima["dec_max_mw"][index]
        if at and kw is not None and inc and dec:
            samples.append(ReserveSample(at, kw, inc, dec, totals[index], states[index]))
    reading.dataset.reserves = sorted(samples, key=lambda sample: sample.at)


def _state(text: str) -> int:
    value = numbers.parse(text.replace(",", "."))
    if value not in range(-3, 6):
        raise ValueError("is not a wind state from -3 to 5")
    return int(value)


def read_allocations(table: Table, reading: ParsedFiles) -> None:
    resources, starts = reading.resources(table), table.instants("start", required=True)
    incs = table.kw("inc_mw", required=True)
    decs = [kw and abs(kw) for kw in table.kw("dec_mw", signed=True, required=True)]
    groups: Sequence[str | None] = table.names("group") if "group" in table.cells else [None] * len(table)
    table.check()
    keys = list(zip(resources, starts, strict=True))
    first = one_each(table, keys, {"inc_mw": incs, "dec_mw": decs, "group": groups}, lambda _: "this allocation")
    rows = list(map(Allocation, resources, present(starts), present(incs), present(decs), groups))
    reading.dataset.allocations = [rows[index] for index in first.values()]


def read_supplemental(table: Table, reading: ParsedFiles) -> None:
    resources, groups = reading.resources(table, required=False), table.names("group")
    directions, kws = table.choices("direction", Direction, required=True), table.kw("mw", required=True)
    buyers = list(zip(resources, groups, directions, strict=True))
    starts = table.instants("start", required=True, series=buyers)
    stops = table.instants("stop", required=True, series=buyers, ends_span=True)
    check_spans(table, starts, stops)
    named: list[Resource | Allocation] = [*reading.dataset.resources.values(), *reading.dataset.allocations]
    known = {"", *reading.known.groups(), *(each.group for each in named)}
    for index, (resource, group, _) in enumerate(buyers):
        if group not in known and not reading.known.takes_any_name:
            table.refuse(index, "group", f"unknown group {quoted(group)}. Name it in resources or allocations")
        if bool(resource) == bool(group):
            table.refuse(index, "resource", "give a resource or a group, and not both")
    table.check()
    keys = list(zip(buyers, starts, strict=True))
    first = one_each(table, keys, {"stop": stops, "mw": kws}, lambda _: "this purchase")
    rows = list(
        map(Supplemental, resources, groups, present(directions), present(starts), present(stops), present(kws))
    )
    reading.dataset.supplemental = [rows[index] for index in first.values()]


def read_acks(table: Table, reading: ParsedFiles) -> None:
    resources = reading.resources(table)
    times = table.instants("time", required=True, series=resources)
    columns: dict[str, Sequence[Any]] = {
        column: table.kw(column, signed=True) if column.endswith("_mw") else table.switches(column)
        for column in table.cells
        if column not in ("resource", "time")
    }
    reading.check_past(table, "time", times)
    table.check()
    links = reading.known.links()
    points = [{_point(column): values[index] for column, values in columns.items()} for index in range(len(table))]
    for index, resource in enumerate(resources):
        link = Link(links.get(resource) or Link.WEB)
        for column in columns:
            if points[index][_point(column)] is not None and _point(column) not in POINTS_RECEIVED[link]:
                table.refuse(index, column, f"{quoted(resource)} has a {link} link, which does not carry this point")
        if all(value is None for value in points[index].values()):
            table.refuse(index, "time", "this row reports no point")
    table.check()
    first = one_each(table, list(zip(resources, present(times), strict=True)), columns, lambda _: "this instant")
    reading.dataset.acks = [Ack(resource, at, **points[index]) for (resource, at), index in first.items()]


def read_signals(table: Table, reading: ParsedFiles) -> None:
    resources = reading.resources(table)
    times = table.instants("time", required=True, series=resources)
    columns = {column: _sent(table, column) for column in table.cells if column not in ("resource", "time")}
    if not columns and len(table):
        table.refuse(0, "state", "it has no column for a point, such as state, dec_target_mw or limit")
    reading.check_past(table, "time", times)
    table.check()
    # A historian may write each point of one instant in a row of its own.
    sent: dict[tuple[datetime, str], dict[str, Any]] = defaultdict(dict)
    for index, key in enumerate(zip(present(times), resources, strict=True)):
        for column, values in columns.items():
            if (value := values[index]) is not None and sent[key].setdefault(_point(column), value) != value:
                table.refuse(index, column, "an earlier row gives this instant another value")
    reading.dataset.signals = [Signal(resource, at, **sent[at, resource]) for at, resource in sorted(sent)]


def _sent(table: Table, column: str) -> Sequence[int | None]:
    table.drop_faults(column)
    if column == "state":
        return table.values(column, _state)
    if column.endswith("allocation_mw"):
        return [kw and abs(kw) for kw in table.kw(column, signed=True)]
    return table.kw(column, signed=column == "inc_target_mw") if column.endswith("_mw") else table.switches(column)


def _point(column: str) -> str:
    return column.replace("_mw", "_kw")


def _every_attribute(fact: Ack | ReserveSample | Signal) -> Columns:
    return attributes(fact, *(field.name for field in fields(fact)))


def _stored_allocations(facts: Dataset) -> Iterator[Columns]:
    for each in facts.allocations:
        yield {"start_at": each.start} | attributes(each, "resource", "inc_kw", "dec_kw", "group")


def _stored_supplemental(facts: Dataset) -> Iterator[Columns]:
    for each in facts.supplemental:
        yield {"start_at": each.start, "stop_at": each.stop} | attributes(each, "resource", "group", "direction", "kw")


def _write_acks(facts: Dataset) -> Iterator[Cells]:
    for ack in facts.acks:
        echoes = mw(ack.inc_echo_kw), mw(ack.dec_echo_kw)
        statuses = ack.warning_status, ack.level1_status, ack.level2_status
        yield ack.resource, ack.at, ack.level1, ack.level2, ack.limit, *echoes, *statuses


def _write_signals(facts: Dataset) -> Iterator[Cells]:
    for row in facts.signals:
        powers = map(mw, (row.inc_target_kw, row.dec_target_kw, row.inc_allocation_kw, row.dec_allocation_kw))
        yield row.resource, row.at, row.state, *powers, row.warning, row.level1, row.level2, row.limit


_SENT_MW = "inc_target_mw", "dec_target_mw", "inc_allocation_mw", "dec_allocation_mw"
TABLES = [
    TableSpec(
        "reserves",
        ("time", "balancing_mw", "inc_max_mw", "dec_max_mw"),
        ("total_mw", "state"),
        read=read_reserves,
        write=lambda facts: (
            (s.at, mw(s.balancing_kw), mw(s.inc_max_kw), mw(s.dec_max_kw), mw(s.total_kw), s.state)
            for s in facts.reserves
        ),
        storage=Storage(
            "records.ReserveSample",
            ("at", "simulated"),
            lambda facts: map(_every_attribute, facts.reserves),
            resource=None,
            span=one_minute,
            recalculates=no_span,
            packed=True,
        ),
    ),
    TableSpec(
        "allocations",
        ("resource", "start", "inc_mw", "dec_mw"),
        ("group",),
        read=read_allocations,
        write=lambda facts: ((a.resource, a.start, mw(a.inc_kw), mw(a.dec_kw), a.group) for a in facts.allocations),
        # A blank group would take each plant out of its own.
        omits_last_column=lambda facts: all(each.group is None for each in facts.allocations),
        storage=Storage("records.Allocation", ("start_at",), _stored_allocations, span=from_start),
    ),
    TableSpec(
        "supplemental",
        ("start", "stop", "direction", "mw"),
        ("resource", "group"),
        read=read_supplemental,
        write=lambda facts: ((s.start, s.stop, s.direction, mw(s.kw), s.resource, s.group) for s in facts.supplemental),
        storage=Storage(
            "records.Supplemental", ("start_at", "group", "direction"), _stored_supplemental, recalculates=from_start
        ),
    ),
    TableSpec(
        "acks",
        ("resource", "time"),
        ("level1", "level2", "limit", "inc_echo_mw", "dec_echo_mw", "warning_status", "level1_status", "level2_status"),
        feed_only=True,
        read=read_acks,
        write=_write_acks,
        storage=Storage(
            "records.Ack",
            ("at",),
            lambda facts: map(_every_attribute, facts.acks),
            span=one_minute,
            recalculates=no_span,
            packed=True,
            partial=True,  # a link may report its points for one instant in several posts
        ),
    ),
    TableSpec(
        "signals",
        ("resource", "time"),
        ("state", *_SENT_MW, "warning", "level1", "level2", "limit"),
        read=read_signals,
        write=_write_signals,
        storage=Storage(
            "records.Signal",
            ("at",),
            lambda facts: map(_every_attribute, facts.signals),
            span=one_minute,
            partial=True,
            packed=True,
        ),
    ),
]
