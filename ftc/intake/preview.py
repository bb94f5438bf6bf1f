"""What an upload holds, and what storing it would change. It is stored, assessed and then rolled back."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np
from django.db import transaction

from ftc.documents import tables
from ftc.intake import spelling
from ftc.statements.kinds import KINDS
from ftc.statements.models import Line
from portal import charts
from portal.accounts.models import Customer
from portal.core import clock, units
from portal.core.facts import Dataset
from portal.core.series import Series
from portal.files import schema
from portal.files.reading import Reading
from portal.jobs import queue
from portal.records import audit, operations
from portal.records.models import Resource

Json = dict[str, Any]
MOST_SHOWN, MOST_DRAWN, POINTS = 50, 4, 400
FAR_BEYOND = 120  # percent of capacity
_MARGIN = {"l": 56, "r": 16, "t": 10, "b": 70}  # a tick has a date under its time
_COLOURS = ("level", "own", "power", "floor")


def make(reading: Reading, unit: str | None, now: datetime) -> Json:
    """`unit` is not needed, as the reading reports its own."""
    dataset = reading.dataset
    customers = _new_customers(dataset)
    with transaction.atomic():
        before = _amounts(now)
        changes = operations.store(dataset, "a preview", now)
        queue.rehearse(now, ("ftc.assess", "ftc.fan_out", "settlement."))
        moved = list(_moved(before, _amounts(now)))
        capacities = dict(Resource.objects.filter(held_until=None).values_list("name", "capacity_kw"))
        count = changes.origin.corrections.count() if changes.corrections else 0
        corrections = [audit.described(row) for row in changes.corrections[:MOST_SHOWN]]
        transaction.set_rollback(True)
    every = list(_every_series(dataset))
    return {
        "tables": [_table(reading, name) | asdict(changes.tallies[name]) for name in reading.files],
        "series": [
            _series(label, series, capacities.get(name)) | {"unchecked": bool(name and not capacities.get(name))}
            for label, name, series in every
        ],
        "figure": _figure(every),
        "new_customers": customers,
        "notices": (reading.notices + changes.notices)[:200],
        "corrections": corrections,
        "correction_count": count,
        "charges": sorted(moved, key=lambda each: (not each["issued"], -abs(each["after"] - each["before"])))[
            :MOST_SHOWN
        ],
        "charge_count": len(moved),
        "cents": sum(each["after"] - each["before"] for each in moved),
        "changes": changes.any,
    }


def _new_customers(dataset: Dataset) -> list[Json]:
    names = {row.customer for row in dataset.resources.values()} | {row.customer for row in dataset.demand}
    names |= {row.participant for row in dataset.transactions}
    known = spelling.known_names() if names else {}
    near = spelling.near_names(sorted(names - {*known.values()}), known)
    return [{"name": name, "near": other} for name, other in near.items()]


def _amounts(now: datetime) -> dict[tuple[str, int], tuple[int, str]]:
    return {
        (kind.key, item.id): (item.cents, f"{customer.name}: {item.title}, {clock.wall(item.start_at)}")
        for customer in Customer.objects.all()
        for kind in KINDS.values()
        for item in kind.items(customer.pk, now)
    }


def _moved(*sides: dict[tuple[str, int], tuple[int, str]]) -> Iterator[Json]:
    before, after = sides
    for (kind, pk), (_, title) in (before | after).items():
        was, now = (side.get((kind, pk), (0, ""))[0] for side in sides)
        if was != now:
            yield {
                "title": title,
                "url": KINDS[kind].url(pk) if (kind, pk) in before else None,
                "before": was,
                "after": now,
                "issued": Line.objects.filter(kind=kind, item=pk).exists(),
            }


def _table(reading: Reading, name: str) -> Json:
    understood, spec = reading.understood[name], schema.SCHEMAS[name]
    rows = () if spec.value else tables.written(reading.dataset, name)[1]
    times = [cell for row in rows for cell in row if isinstance(cell, datetime)]
    return {
        "name": name,
        "rows": understood.rows,
        "columns": list(understood.headers.items()),
        "unit": understood.unit,
        "zone": " and ".join(understood.zones) or "–",
        "range": f"{clock.wall(min(times))} to {clock.wall(max(times))}" if times else None,
    }


def _every_series(dataset: Dataset) -> Iterator[tuple[str, str, Series]]:
    """Each one's label, its resource, and its values."""
    for (name, source), series in dataset.meter.items():
        yield name + ", the customer's own" * (source != "bpa"), name, series
    yield from ((f"{name}, targets", name, series) for name, series in dataset.targets.items())
    yield from ((f"{name} prices", "", series) for name, series in dataset.prices.items())


def _series(label: str, series: Series, capacity_kw: int | None) -> Json:
    def wall(second: int) -> str:
        return clock.wall(clock.at_second(second))

    gaps = series.start[1:] - series.stop[:-1]
    beyond = series.take(np.abs(series.value) * 100 > capacity_kw * FAR_BEYOND) if capacity_kw else Series.of()
    found = {"label": label, "values": len(series), "range": f"{wall(series.start[0])} to {wall(series.stop[-1])}"}
    if gaps.any():
        longest = f"{_length(int(gaps.max()))} from {wall(series.stop[gaps.argmax()])}"
        found["gaps"] = f"{np.count_nonzero(gaps):,}. The longest is {longest}"
    if beyond:
        worst = int(np.abs(beyond.value).argmax())
        found["beyond"] = (
            f"{len(beyond):,} over {FAR_BEYOND}% of its {units.mw_text(capacity_kw or 0)}, such as "
            f"{units.mw_text(int(beyond.value[worst]))} at {wall(beyond.start[worst])}"
        )
    return found


def _length(seconds: int) -> str:
    parts = {"d": seconds // 86_400, "h": seconds // 3600 % 24, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{count:,} {unit}" for unit, count in parts.items() if count)


def _figure(found: list[tuple[str, str, Series]]) -> Json | None:
    every = [(label, series) for label, name, series in found if name]
    scale, unit = (1000, "MW") if every else (units.PRICE_SCALE, "$/MWh")
    every = (every or [(label, series) for label, _, series in found])[:MOST_DRAWN]
    if not every:
        return None
    start, stop = min(int(s.start[0]) for _, s in every), max(int(s.stop[-1]) for _, s in every)
    size, axis, traces = clock.ceil_to(-(-(stop - start) // POINTS), 60), charts.Axis(start // 60, start // 60), []
    for (label, series), colour in zip(every, _COLOURS, strict=False):
        totals, seconds = series.totals(start, size, -(-(stop - start) // size))
        means = [
            total / count / scale if count else None
            for total, count in zip(totals.tolist(), seconds.tolist(), strict=True)
        ]
        points: charts.Points = {"x": axis.x(start + size * np.arange(len(means))), "y": means}
        trace = charts.line(label.replace("<", "&lt;"), points, colour, 2)
        if np.count_nonzero(seconds) * 2 <= len(seconds) or len(seconds) == 1:  # a lone point makes no line
            trace |= {"mode": "lines+markers", "marker": {"size": 8}}
        traces.append(trace)
    xaxis = {"type": "date", "title": axis.layout()["title"]}
    return charts.figure(traces, xaxis, {"title": {"text": unit}}, showlegend=True, margin=_MARGIN)
