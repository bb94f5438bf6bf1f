"""The parts of each live page. A part is a region's HTML, the figure, the alerts, or when the data goes stale."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any

from django.db.models import Q
from django.http import Http404
from django.template.loader import render_to_string

from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.core import clock
from portal.core.tariff import Tariff
from portal.live import pulse
from portal.live.frames import Own, Parts, milliseconds
from portal.records import queries as records
from portal.records.models import Order
from windstate.advisor import area as areas
from windstate.advisor import attention, charts, plants, sources, standing
from windstate.advisor.area import AreaView
from windstate.advisor.fleet import arranged
from windstate.advisor.sources import STORED, Source
from windstate.engine import alerts, queries
from windstate.engine.models import Alert
from windstate.engine.operations import GRACE
from windstate.rules import machine, outlook

TREND_MINUTES = 60
# An alert stays in the frames this long, so that a browser that was cut off still gets it.
ALERTS_LAST = timedelta(minutes=10)
GAUGE_REACH = 115
MOST_ROWS = 50  # of a fleet's table, unless more plants are in alarm. The others are only named


def current_areas(user: User, now: datetime) -> dict[bool, AreaView]:
    """Return the areas, keyed by whether a plant is simulated. The viewer's own area is the one under True."""
    return STORED.areas(user, now)


@lru_cache(2)
def _read_at(now: datetime, demo: bool) -> tuple[AreaView, Tariff]:
    """Read the area once for an instant, because one turn of the hub builds every variant at that instant."""
    return areas.current(queries.areas()[demo], now), records.tariff()


@dataclass(frozen=True, slots=True)
class _AreaParts:
    """The parts that a new sample changes. They hold nothing of any customer's."""

    demo: bool  # the area that the demo's plants follow
    is_staff: bool
    brief: bool

    def __call__(self, now: datetime) -> Parts:
        return self.of(*_read_at(now, self.demo))

    def of(self, view: AreaView, tariff: Tariff) -> Parts:
        context = _about(view, tariff, self.is_staff) | {"brief": self.brief}
        return {
            **(_regions(context, "state") if self.brief else _regions(context, "state", "reserves")),
            "fresh_until": milliseconds(view.fresh_until) if view.fresh_until else 0,
            "sampled_at": milliseconds(view.at) if view.at else None,
            "source": view.source if view.at or not installation.is_own() else "signals",
            "headline": _headline(view, view.shown.label),
            "stale": view.stale,
        }


def _headline(view: AreaView, label: str) -> str:
    return f"Estimate: {label}" if view.is_estimate else label


def _own(
    user: User,
    view: AreaView,
    tariff: Tariff,
    parts: Parts,
    shown: list[plants.PlantView] | None,
    *,
    real: bool = False,
) -> Own:
    """Build the viewer's own parts. `shown` is None for the area's page. A real plant always has the real area."""
    common = _AreaParts(areas.sees_demo(user) and not real, gate.is_staff(user), brief=shown is not None)
    topics = {pulse.AREA} if shown is None else {pulse.topic(each.row.pk) for each in shown}
    return Own(parts | {"alerts": _alerts(user, view)}, frozenset(topics), common, partial(common.of, view, tariff))


@sources.staged
def area(user: User, now: datetime, source: Source) -> Own:
    view, tariff = source.areas(user, now)[True], records.tariff()
    stop = clock.down(now) + 2
    start = stop - TREND_MINUTES
    recent = source.samples(view.simulated, clock.instant(start), now + GRACE + now.resolution)
    context = _about(view, tariff, gate.is_staff(user)) | {"recent": [e for e in view.events[::-1] if e.is_event][:6]}
    parts = _regions(context, "recent") | {"figure": charts.reserves(recent, view.events, start, stop, now, tariff)}
    return _own(user, view, tariff, parts | _standing(user, now, source), None)


@sources.staged
def fleet(user: User, now: datetime, source: Source) -> Own:
    found, tariff = source.areas(user, now), records.tariff()
    shown = plants.views(user, found, tariff, source=source)
    context = _about(found[True], tariff, gate.is_staff(user)) | arranged(shown, found[True], MOST_ROWS)
    return _own(user, found[True], tariff, _regions(context, "fleet"), shown)


@sources.staged
def plant(user: User, now: datetime, source: Source, name: str) -> Own:
    tariff = records.tariff()
    view = one_plant(user, name, tariff, now, source)
    context = _about(view.area, tariff, gate.is_staff(user)) | {"view": view, "guide": view.guidance}
    context["is_alarm"] = attention.is_alarm(attention.flags(view))
    parts = _regions(context, "order", "points") | {"figure": charts.plant(view)} | _standing(user, now, source, name)
    return _own(user, view.area, tariff, parts, [view], real=not view.row.customer.simulated)


def replay(user: User, simulated: bool, at: datetime) -> Parts:
    tariff, hour = records.tariff(), clock.hour_of(at)
    view, stop = areas.past(simulated, at, tariff), hour + clock.HOUR * clock.MINUTE
    samples = queries.samples_between(simulated, hour, stop + stop.resolution)
    whole = [event for event in areas.past(simulated, stop - clock.SECOND, tariff).events if event.at >= hour]
    views = plants.views(user, {False: view, True: view}, tariff, as_known=True)
    followed = [each for each in views if each.pool and (each.row.customer.simulated or not simulated)]
    rows = arranged(followed, view, MOST_ROWS, replay=True)
    context = _about(view, tariff, gate.is_staff(user)) | rows | {"replay": True}
    figure = charts.reserves(samples, whole, clock.down(hour), clock.down(stop), stop, tariff, cursor=at)
    return {**_regions(context, "state", "reserves", "fleet"), "figure": figure, "stale": view.stale}


def one_plant(user: User, name: str, tariff: Tariff, now: datetime, source: Source = STORED) -> plants.PlantView:
    for view in plants.views(user, source.areas(user, now), tariff, name=name, source=source):
        return view
    raise Http404


def _standing(user: User, now: datetime, source: Source, besides: str = "") -> Parts:
    """Return the banner of real orders. A drill has none, because a real order ends it."""
    return {"region-standing": standing.banner(user, now, besides) if source is STORED else ""}


def _about(view: AreaView, tariff: Tariff, is_staff: bool) -> dict[str, Any]:
    next_change, lines = outlook.outlook(view.state, view.since, view.now, tariff)
    bands = [tariff.at(limit, clock.down(view.now)) for limit in machine.BANDS.values()]
    return {
        "area": view,
        "now": view.now,
        "hour": clock.hour_of(view.now),
        "next_minute": clock.instant(clock.up(view.now)),
        "next_change": next_change,
        "outlook": lines,
        "brewing": outlook.brewing(view.state, view.runs, view.now, tariff),
        "bands": [(band, f"{min(float(band) / GAUGE_REACH, 1):.1%}") for band in bands],
        "gauge": f"{min(float(view.percent or 0) / GAUGE_REACH, 1):.1%}",
        "is_staff": is_staff,
        "own_copy": installation.is_own(),
    }


def _regions(context: dict[str, Any], *names: str) -> Parts:
    return {f"region-{name}": render_to_string(f"advisor/regions/{name}.html", context) for name in names}


def _alerts(user: User, view: AreaView) -> list[dict[str, str]]:
    """Return the alerts, with the headline first. A state that another has followed gives none."""
    since, label = view.now - ALERTS_LAST, "Simulated: " if view.simulated else ""
    found = [
        {
            "id": f"event-{event.pk or milliseconds(event.at)}",
            "text": f"{label}{_headline(view, (view.told or event.state).label)} at {clock.wall(event.at, '%H:%M %Z')}",
        }
        for event in [each for each in view.events if each.is_event][-1:]
        if event.announced_at and event.announced_at > since
    ]
    standing = gate.visible(user, Order).filter(stop_at__gt=view.now)
    rows = gate.visible(user, Alert).filter(Q(order__in=standing) | Q(order=None), at__gt=since)
    ordered_at: dict[int, datetime] = {}
    for alert in rows.select_related("resource", "order__resource").order_by("-at", "pk"):
        if alert.order:
            ordered_at.setdefault(alert.resource_id, alert.at)
            text = alerts.order_text(alert.order, view.now, live=True)
            found.append({"id": f"order-{alert.order_id}-{alert.pk}", "text": text})
        elif view.state.is_limit and ordered_at.get(alert.resource_id, alert.at) <= alert.at:
            found.append({"id": f"no-target-{alert.pk}", "text": alerts.unknown_text(alert)})
    return found
