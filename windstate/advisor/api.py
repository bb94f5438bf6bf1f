"""The area's six values, and each plant's six, over HTTP."""

from datetime import datetime
from typing import Any

from django.utils import timezone
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.api import check
from portal.core import clock
from portal.core.facts import Direction
from portal.core.guidance import Guidance
from portal.core.units import mw_json
from portal.records import queries as records
from portal.records.models import Resource
from windstate.advisor import frames, openapi, plants
from windstate.advisor.area import AreaView
from windstate.advisor.history import EventFilter
from windstate.advisor.plants import PlantView
from windstate.engine.models import Event
from windstate.rules import links

Json = dict[str, Any]


class AreaDetail(APIView):
    @openapi.area
    def get(self, request: Request) -> Response:
        assert isinstance(request.user, User)
        return Response(_area(frames.current_areas(request.user, timezone.now())[True]))


class PlantList(GenericAPIView[Resource]):
    @openapi.plants
    def get(self, request: Request) -> Response:
        assert isinstance(request.user, User)
        views = plants.views(request.user, frames.current_areas(request.user, timezone.now()), records.tariff())
        wind: Any = [view for view in views if view.pool]
        return self.get_paginated_response([_plant(view) for view in self.paginate_queryset(wind) or ()])


class PlantDetail(APIView):
    @openapi.plant
    def get(self, request: Request, name: str) -> Response:
        assert isinstance(request.user, User)
        return Response(_plant(frames.one_plant(request.user, name, records.tariff(), timezone.now())))


class EventList(GenericAPIView[Event]):
    @openapi.events
    def get(self, request: Request) -> Response:
        assert isinstance(request.user, User)
        check(form := EventFilter(request.query_params, request.user))
        return self.get_paginated_response([_event(event) for event in self.paginate_queryset(form.events()) or ()])


def _event(event: Event) -> Json:
    state = {"time": clock.iso(event.at), "state": event.code, "state_name": event.state.label, "reason": event.reason}
    return state | {"announced": bool(event.announced_at), "simulated": event.simulated}


def _time(at: datetime | None) -> str | None:
    return clock.iso(at) if at else None


def _area(view: AreaView) -> Json:
    sample = view.sample
    return {
        "time": sample and clock.iso(sample.at),
        "stale": view.stale,
        "simulated": view.simulated,
        "state": sample and view.state.value,
        "state_name": sample and view.state.label,
        "since": _time(view.since),
        "total_mw": sample and mw_json(sample.total_kw),
        "balancing_mw": sample and mw_json(sample.balancing_kw),
        "percent": sample and str(view.percent),
        "inc_max_mw": sample and mw_json(sample.inc_max_kw),
        "dec_max_mw": sample and mw_json(sample.dec_max_kw),
    }


def _plant(view: PlantView) -> Json:
    values = {
        "resource": view.row.name,
        "customer": view.row.customer.name,
        "simulated": view.row.customer.simulated,
        "time": clock.iso(view.area.now),
        "stale": view.area.stale,
        "link": view.link,
        "group": view.group or None,
        "generation_mw": mw_json(view.generation),
        "generation_time": view.reading and clock.iso(view.reading.until),
        "schedule_mw": mw_json(view.scheduled),
        "inc_allocation_mw": mw_json(view.allocations[Direction.INC]),
        "dec_allocation_mw": mw_json(view.allocations[Direction.DEC]),
        "inc_target_mw": view.inc and mw_json(view.inc.share_kw),
        "dec_target_mw": view.dec and mw_json(view.dec.share_kw),
        "inc_frozen_at": _time(view.frozen_at),
        "expected_cuts_mw": {tag_id: mw_json(kw) for tag_id, kw in view.cuts.items()},
        "echo_mismatches": [each.point.replace("_kw", "_mw") for each in view.mismatches],
        "order": view.guidance and _order(view.guidance),
    }
    for name, target in (("inc", view.inc), ("dec", view.dec)):
        values[f"group_{name}_target_mw"] = (
            mw_json(target.kw) if target and target.kw and view.group and view.sees_group else None
        )
    for level in links.LEVELS:
        ack = view.acks.get(level)
        values |= {f"level{level}_ack": ack and ack.status, f"level{level}_ack_time": ack and _time(ack.since)}
    points = _area(view.area) | values | dict(links.control_points(view.area.state))
    return values | {"points_sent": {name: points[name] for name in links.POINTS_SENT[view.link] if view.pool}}


def _order(guide: Guidance) -> Json:
    return {
        "orders": guide.orders,
        "instructions": [
            {
                "stay": "at_or_above" if each.is_floor else "at_or_below",
                "mw": mw_json(each.kw),
                "start": clock.iso(each.starts_at),
                "window_start": _time(each.window_at),
                "next_mw": mw_json(each.next_kw),
                "next_start": _time(each.next_at),
            }
            for each in guide.instructions
        ],
        "enforced_mw": mw_json(guide.enforced_kw),
        "interval_kwh": str(guide.interval_kwh),
        "estimate": str(guide.estimate),
        "touch_owed": guide.touch_owed,
        "exemption_lost_at": _time(guide.exemption_lost_at),
        "replacements": [
            {"code": each.code, "mw": mw_json(each.kw), "terminate_before": clock.iso(each.terminate_before)}
            for each in guide.replacements
        ],
        "charge_id": guide.charge_id,
    }
