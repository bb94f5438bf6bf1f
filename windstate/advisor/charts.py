"""The Advisor's figures, as Plotly JSON. They are written as plain data because they are built every few seconds."""

from collections.abc import Callable
from datetime import datetime

import numpy as np

from portal.accounts import installation
from portal.core import clock
from portal.core.facts import ReserveSample
from portal.core.projection import Path
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.core.units import NONE
from portal.web.charts import Axis, Figure, Points, figure, line
from windstate.advisor.plants import PlantView
from windstate.engine.models import Event
from windstate.rules import machine, states

MOST_POINTS = 400
BEFORE, AFTER = 45, 30  # the minutes that a plant's chart shows on each side of now


def reserves(
    samples: list[ReserveSample],
    events: list[Event],
    start: int,
    stop: int,
    now: datetime,
    tariff: Tariff,
    cursor: datetime | None = None,
) -> Figure:
    """Chart the percentage deployed, INC up and DEC down, against the bands and over the states."""
    axis, seconds, previous = Axis(start, stop), [], None
    values: list[float | None] = []
    for sample in _thinned(samples, (stop - start) * 60 // MOST_POINTS):
        if previous and not machine.within_gap(previous.at, sample.at, tariff):
            seconds.append(clock.second_of(previous.at))
            values.append(None)
        seconds.append(clock.second_of(sample.at))
        values.append(round(signed_percent(sample), 1))
        previous = sample
    trend = line("Reserves deployed", {"x": axis.x(np.array(seconds, np.int64)), "y": values}, "power", 2)
    bands = [float(tariff.at(limit, start)) for limit in machine.BANDS.values()]
    ends = axis.x(np.array([start, stop]) * 60)
    lines = [
        line(f"{band:g}%", {"x": [*ends, None, *ends], "y": [band, band, None, -band, -band]}, colour, 1, dash)
        for band, colour, dash in zip(bands, ("band", "band", "higher"), ("dot", "dash", "solid"), strict=True)
    ]
    reach = max([bands[-1] + 12, *(abs(value) + 5 for value in values if value)])
    ticks = [-100, -50, 0, 50, 100]
    yaxis = {"range": [-reach, reach], "tickvals": ticks, "ticktext": ["DEC 100%", "50%", "0", "50%", "INC 100%"]}
    trend |= {"hoverinfo": "x+y"}
    return _figure([*lines, trend], axis, yaxis, [*_states(axis, events, now), _now(axis, cursor or now)], left=72)


def signed_percent(sample: ReserveSample) -> float:
    return float(states.percent(sample)) * states.sign(states.direction_of(sample))


def _thinned(samples: list[ReserveSample], seconds: int) -> list[ReserveSample]:
    """Keep the sample furthest from zero in each stretch, so that no peak is lost."""
    kept: dict[int, ReserveSample] = {}
    for sample in samples:
        stretch = clock.second_of(sample.at) // max(seconds, 1)
        kept[stretch] = max(kept.get(stretch, sample), sample, key=lambda each: abs(each.balancing_kw))
    return list(kept.values())


def plant(view: PlantView) -> Figure:
    now, its = view.area.now, view.plant
    minute = clock.down(now)
    start, stop = minute - BEFORE, minute + AFTER
    axis = Axis(start, stop)

    def each_minute(kw: Callable[[int], int | None]) -> Points:
        found = ((at * 60, at * 60 + 60, kw(at)) for at in range(start, stop))
        return axis.steps(Series.of((first, last, value) for first, last, value in found if value is not None))

    def dec_target(at: int) -> int | None:
        then = clock.instant(at + 1) - clock.SECOND
        return view.default_dec(then, min(then, now))

    ceilings, floors = (view.guidance.ceilings, view.guidance.floors) if view.guidance else ({}, {})
    readings = its.readings.overlapping(start * 60, clock.second_of(now))
    if len(readings) > MOST_POINTS:
        averages = readings.minute_averages(start, stop).tolist()
        power = each_minute(lambda at: None if averages[at - start] == NONE else averages[at - start])
    else:
        power = axis.steps(readings)
    traces = [
        line("Schedule", each_minute(lambda at: its.known_schedule(clock.instant(at))), "band", 1.5),
        line(
            "DEC target, as computed" if installation.is_own() else "DEC target",
            each_minute(lambda at: dec_target(at) if view.pool and at not in ceilings else None),
            "level",
            1.5,
            "dash",
        ),
        line("Stay at or below", each_minute(ceilings.get), "higher", 3),
        line("Stay at or above", each_minute(floors.get), "floor", 3, "dashdot"),
        line("Load" if view.row.kind == "load" else "Generation", power, "power", 2),
    ]
    if projection := view.projection:
        colour = "floor" if projection.is_floor else "higher"
        traces += [  # by their uids, static/advisor.css hides these on a page that is not live
            line("Needed", _path(axis, projection.needed_path), colour, 2, "dash") | {"uid": "needed"},
            line("Projected", _path(axis, projection.projected_path), "power", 2, "dot") | {"uid": "projected"},
        ]
    shapes, instruction = [_now(axis, now)], view.instruction
    if instruction and instruction.window_at and instruction.window_at > max(now, instruction.starts_at):
        shapes.append(_shade(axis, "Response time", "response", max(now, instruction.starts_at), instruction.window_at))
    drawn = [trace | {"hoverinfo": "x+y+name"} for trace in traces if trace["x"]]
    return _figure(drawn, axis, {"title": {"text": "MW"}, "tickformat": ",~f"}, shapes)


def _path(axis: Axis, path: Path) -> Points:
    # The times are rounded as `_now` is, and for the same reason.
    seconds = [clock.ceil_to(second, 10) for second, _ in path]
    return {"x": axis.x(np.array(seconds, np.int64)), "y": [kw / 1000 for _, kw in path]}


def _figure(traces: list[Figure], axis: Axis, yaxis: Figure, shapes: list[Figure], left: int = 56) -> Figure:
    named: set[str] = set()
    for shape in shapes:
        shape["showlegend"] = "name" in shape and shape["name"] not in named
        named.add(shape.get("name", ""))
    return figure(traces, axis.layout() | {"hoverformat": "%H:%M:%S"}, yaxis, left=left, shapes=shapes)


def _states(axis: Axis, events: list[Event], now: datetime) -> list[Figure]:
    changes, shapes = [event for event in events if event.is_event], []
    for event, stop in zip(changes, [*(each.at for each in changes[1:]), now], strict=False):
        stop = min(stop, clock.hour_of(event.at) + clock.HOUR * clock.MINUTE)
        if event.code and clock.up(stop) > axis.start:
            name = "Limit" if event.state.is_limit else "Curtail" if event.state.is_curtail else "Warning"
            shapes.append(_shade(axis, name, name.lower(), event.at, max(stop, event.at)))
    return shapes


def _shade(axis: Axis, name: str, colour: str, start: datetime, stop: datetime) -> Figure:
    x0, x1 = axis.x(np.array([clock.second_of(start), clock.second_of(stop)]))
    edges = {"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "name": name, "legendgroup": colour, "layer": "below", "line": {"width": 1}, **edges}


def _now(axis: Axis, now: datetime) -> Figure:
    # The time is rounded to ten seconds, so that a figure with nothing new in it need not be sent again.
    (x,) = axis.x(np.array([clock.ceil_to(clock.second_of(now), 10)]))
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "legendgroup": "band",
        "line": {"width": 1},
    }
