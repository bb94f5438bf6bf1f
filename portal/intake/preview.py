"""What an upload holds, and what storing it would change. It is stored, assessed and then rolled back."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np

from portal.billing.approvals import amounts, effects
from portal.core import clock, units
from portal.core.facts import Dataset
from portal.core.series import Series
from portal.documents import tables
from portal.files import plausible
from portal.files.reading import ParsedFiles
from portal.files.tables import SCHEMAS
from portal.records import audit, operations, spelling
from portal.records.changes import Changes, Tally
from portal.records.models import Resource
from portal.web import charts

Json = dict[str, Any]
MOST_SHOWN, MOST_DRAWN, POINTS = 50, 4, 400
_MARGIN = {"l": 56, "r": 16, "t": 10, "b": 70}  # a tick has a date under its time
_COLOURS = ("level", "own", "power", "floor")


def make(reading: ParsedFiles, unit: str | None, now: datetime) -> Json:
    """Return the preview of a reading. `unit` is not needed, as the reading reports its own."""
    dataset, shown = reading.dataset, Json()

    def store() -> str:
        found = doubts(dataset)
        changes = operations.store(dataset, "a preview", now)
        shown.update(
            found,
            tables=[_table(reading, name) | asdict(changes.tallies[name]) for name in reading.files],
            notices=(reading.notices + changes.notices)[:200],
            corrections=[audit.described(row) for row in changes.corrections[:MOST_SHOWN]],
            correction_count=len(changes.corrections),
            changes=changes.any,
        )
        return basis(changes, found)

    effect = effects.rehearse(store, now)
    summary = effect.shown()
    return shown | {
        "figure": _figure(list(_every_series(dataset))),
        "basis": effect.result,
        "at_once": is_of_orders(reading),
        "effect": summary,
        "charges": [
            each | {"title": f"{each['customer']}: {each['title']}, {each['when']}"}
            for each in summary.pop("charges")[:MOST_SHOWN]
        ],
        "charge_count": len(effect.moved),
        "cents": effect.cents,
    }


def is_of_orders(reading: ParsedFiles) -> bool:
    """Say whether the file holds orders and nothing else. Those never wait for a second person."""
    return reading.files.keys() == {"orders"}


def doubts(dataset: Dataset) -> Json:
    """Return the new customers, and each series beside its plant's capacity. Call this before the dataset is stored."""
    capacities = dict(Resource.objects.filter(held_until=None).values_list("name", "capacity_kw"))
    capacities |= {name: each.capacity_kw for name, each in dataset.resources.items() if each.capacity_kw is not None}
    return {
        "new_customers": _new_customers(dataset),
        "series": [
            _series(label, series, capacities.get(name)) | {"unchecked": bool(name and not capacities.get(name))}
            for label, name, series in _every_series(dataset)
        ],
    }


def basis(changes: Changes, found: Json) -> str:
    """Return the digest of what an import added and overwrote, and of its `doubts`."""
    counts = {table: asdict(tally) for table, tally in changes.tallies.items() if tally != Tally()}
    overwritten = sorted(
        json.dumps([row.table, str(row.resource), row.key, str(row.start_at), row.before, row.after], sort_keys=True)
        for row in changes.corrections
    )
    return amounts.digest([counts, overwritten, found])


def _new_customers(dataset: Dataset) -> list[Json]:
    names = {row.customer for row in dataset.resources.values()} | {row.customer for row in dataset.demand}
    names |= {row.participant for row in dataset.transactions}
    known = spelling.known_names() if names else {}
    near = spelling.near_names(sorted(names - {*known.values()}), known)
    return [{"name": name, "near": other} for name, other in near.items()]


def _table(reading: ParsedFiles, name: str) -> Json:
    understood, spec = reading.understood[name], SCHEMAS[name]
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
    """Yield each series' label, resource and values."""
    for (name, source), series in dataset.meter.items():
        yield name if source == "bpa" else f"{name}, the customer's own", name, series
    yield from ((f"{name}, targets", name, series) for name, series in dataset.targets.items())
    yield from ((f"{name} prices", "", series) for name, series in dataset.prices.items())


def _series(label: str, series: Series, capacity_kw: int | None) -> Json:
    def wall(second: int) -> str:
        return clock.wall(clock.at_second(second))

    gaps = series.start[1:] - series.stop[:-1]
    found = {"label": label, "values": len(series), "range": f"{wall(series.start[0])} to {wall(series.stop[-1])}"}
    if gaps.any():
        longest = f"{_length(int(gaps.max()))} from {wall(series.stop[gaps.argmax()])}"
        found["gaps"] = f"{np.count_nonzero(gaps):,}. The longest is {longest}"
    if capacity_kw and (beyond := plausible.far_beyond(series, capacity_kw)):
        found["beyond"] = beyond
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
