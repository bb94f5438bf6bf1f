"""The area's six values, and each plant's six, over HTTP."""

from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.core.facts import Direction, ReserveSample
from portal.core.guidance import Guidance
from portal.core.tariff import Tariff
from portal.core.units import mw_json
from portal.files import times
from portal.records import queries as records
from portal.records.models import Resource
from portal.web import api
from portal.web.api import check
from windstate.advisor import area, frames, openapi, plants
from windstate.advisor.area import AreaView
from windstate.advisor.history import EventFilter, visible_events
from windstate.advisor.plants import PlantView
from windstate.engine import queries
from windstate.engine.models import Event
from windstate.rules import links, outlook

Json = dict[str, Any]


class AreaDetail(APIView):
    @openapi.area
    def get(self, request: Request) -> Response:
        assert isinstance(request.user, User)
        return Response(_outlook(frames.current_areas(request.user, timezone.now())[True], records.tariff()))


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
        is_staff, page = gate.is_staff(request.user), self.paginate_queryset(form.events()) or ()
        return self.get_paginated_response([_event(event, is_staff) for event in page])


class HourFilter(forms.Form):
    at = forms.CharField(max_length=80)
    simulated = forms.NullBooleanField()

    def clean_at(self) -> datetime:
        try:
            found = times.instants(times.parse(self.cleaned_data["at"]), clock.PACIFIC)
        except ValueError as error:
            raise forms.ValidationError(f"That {error}.") from None
        if len(found) != 1:
            raise forms.ValidationError("The clocks skipped or repeated that hour. Give the time with its offset.")
        if found[0] > timezone.now():
            raise forms.ValidationError("That time has not come yet.")
        return found[0]

    def chosen(self, user: User) -> tuple[datetime, dict[str, datetime], bool]:
        """The instant, the lookups for its hour, and whether it is the demo's area, as it is where no real one was."""
        given = api.checked(self)
        hour, simulated = clock.hour_of(given["at"]), given["simulated"]
        within = {"at__gte": hour, "at__lt": hour + clock.HOUR * clock.MINUTE}
        if simulated is None:
            simulated = queries.areas()[True].simulated and not queries.samples(False).filter(**within).exists()
        return given["at"], within, simulated and area.sees_demo(user)


class Replay(APIView):
    @openapi.replay
    def get(self, request: Request) -> Response:
        user, tariff = gate.signed_in(request.user), records.tariff()
        at, within, simulated = HourFilter(request.query_params).chosen(user)
        view = area.past(simulated, at, tariff)
        views = plants.views(user, {False: view, True: view}, tariff, as_known=True)
        events = visible_events(user).filter(simulated=simulated, is_event=True, **within).order_by("at", "pk")
        return Response(
            {
                "at": clock.iso(at),
                "area": _outlook(view, tariff),
                "plants": [
                    _plant(each) for each in views if each.pool and (each.row.customer.simulated or not simulated)
                ],
                "events": [_event(event, gate.is_staff(user)) for event in events],
            }
        )


class ReserveList(api.Listing):
    @openapi.reserves
    def get(self, request: Request) -> Response:
        _, within, simulated = HourFilter(request.query_params).chosen(gate.signed_in(request.user))
        samples = list(queries.as_samples(queries.samples(simulated).filter(**within)))
        return self.page(samples, _sample, simulated=simulated)


def _sample(sample: ReserveSample) -> Json:
    values = {f"{n}_mw": mw_json(getattr(sample, f"{n}_kw")) for n in ("total", "balancing", "inc_max", "dec_max")}
    return {"time": clock.iso(sample.at)} | values


def _outlook(view: AreaView, tariff: Tariff) -> Json:
    """Stale values say nothing of what comes next."""
    next_change, lines = (None, []) if view.stale else outlook.outlook(view.state, view.since, view.now, tariff)
    return _area(view) | {"next_change": api.time(next_change), "outlook": lines}


def _event(event: Event, is_staff: bool) -> Json:
    state: Json = {
        "time": clock.iso(event.at),
        "state": event.code,
        "state_name": event.state.label,
        "reason": event.reason,
    }
    state["computed_state"] = event.computed_code if is_staff else None
    return state | {"announced": bool(event.announced_at), "simulated": event.simulated}


def _area(view: AreaView) -> Json:
    sample = view.sample
    return {
        "time": sample and clock.iso(sample.at),
        "stale": view.stale,
        "simulated": view.simulated,
        "state": sample and view.state.value,
        "state_name": sample and view.state.label,
        "since": api.time(view.since),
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
        "dec_share_mw": mw_json(view.shares.get(view.row.name)),
        "target_unknown_from": api.time(view.unknown_from),
        "missing": list(dict.fromkeys(view.dec_lacks + view.inc_lacks)),
        "penalties_so_far": None if view.penalties is None else str(view.penalties),
        "inc_frozen_at": api.time(view.frozen_at),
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
        values |= {f"level{level}_ack": ack and ack.status, f"level{level}_ack_time": ack and api.time(ack.since)}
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
                "window_start": api.time(each.window_at),
                "next_mw": mw_json(each.next_kw),
                "next_start": api.time(each.next_at),
            }
            for each in guide.instructions
        ],
        "enforced_mw": mw_json(guide.enforced_kw),
        "interval_kwh": str(guide.interval_kwh),
        "estimate": str(guide.estimate),
        "touch_owed": guide.touch_owed,
        "exemption_lost_at": api.time(guide.exemption_lost_at),
        "replacements": [
            {"code": each.code, "mw": mw_json(each.kw), "terminate_before": clock.iso(each.terminate_before)}
            for each in guide.replacements
        ],
        "charge_id": guide.charge_id,
    }
