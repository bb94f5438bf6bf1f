"""The area's six values, and each plant's six, over HTTP."""

from datetime import datetime

from django import forms
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import (
    DateTimeField,
)
from rest_framework.views import APIView

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.core.tariff import Tariff
from portal.files import times
from portal.records import queries as records
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Choice, Extended
from windstate.advisor import area, frames, plants
from windstate.advisor.area import AreaView
from windstate.advisor.history import DIFFERENCES, KINDS, EventFilter, visible_events
from windstate.advisor.serializers import (
    EventPage,
    OutlookSerializer,
    PlantPage,
    PlantSerializer,
    ReplaySerializer,
    ReservePage,
)
from windstate.engine import queries
from windstate.rules import outlook

_AT = {"at": DateTimeField()}


class AreaDetail(APIView):
    @describe("area", "The wind state and the reserves. If stale, they are only the last known", OutlookSerializer)
    def get(self, request: Request) -> Response:
        view = frames.current_areas(gate.signed_in(request.user), timezone.now())[True]
        return api.respond(request, OutlookSerializer, _outlook(view, records.tariff()))


class PlantList(api.Listing):
    @describe("plants", "Each wind plant's targets and ACKs", PlantPage)
    def get(self, request: Request) -> Response:
        user = gate.signed_in(request.user)
        views = plants.views(user, frames.current_areas(user, timezone.now()), records.tariff())
        return self.respond(PlantPage, [view for view in views if view.pool])


class PlantDetail(APIView):
    @describe("plant", "One resource, with any order that it must follow", PlantSerializer)
    def get(self, request: Request, name: str) -> Response:
        view = frames.one_plant(gate.signed_in(request.user), name, records.tariff(), timezone.now())
        return api.respond(request, PlantSerializer, view)


class EventList(api.Listing):
    @describe(
        "events",
        "Changes of the wind state, newest first",
        EventPage,
        EventFilter,
        {"kind": Choice([*KINDS, DIFFERENCES], required=False)},
    )
    def get(self, request: Request) -> Response:
        api.check(form := EventFilter(request.query_params, gate.signed_in(request.user)))
        return self.respond(EventPage, form.events())


class HourFilter(forms.Form):
    at = forms.CharField(max_length=80)
    simulated = forms.NullBooleanField(required=False)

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
        """Return the instant, the lookups for its hour, and whether to show the demo's area.

        Unless the query says which area, the demo's is shown for an hour that has no real samples.
        """
        given = api.checked(self)
        hour, simulated = clock.hour_of(given["at"]), given["simulated"]
        within = {"at__gte": hour, "at__lt": hour + clock.HOUR * clock.MINUTE}
        if simulated is None:
            simulated = queries.areas()[True].simulated and not queries.samples_between(False, *within.values())
        return given["at"], within, simulated and area.sees_demo(user)


class Replay(APIView):
    @describe(
        "replay",
        "The area and each wind plant as they stood at a past instant, with that hour's events",
        ReplaySerializer,
        HourFilter,
        _AT,
    )
    def get(self, request: Request) -> Response:
        user, tariff = gate.signed_in(request.user), records.tariff()
        at, within, simulated = HourFilter(request.query_params).chosen(user)
        view = area.past(simulated, at, tariff)
        views = plants.views(user, {False: view, True: view}, tariff, as_known=True)
        events = visible_events(user).filter(simulated=simulated, is_event=True, **within).order_by("at", "pk")
        wind = [each for each in views if each.pool and (each.row.customer.simulated or not simulated)]
        replay = {"at": at, "area": _outlook(view, tariff), "plants": wind, "events": events}
        return api.respond(request, ReplaySerializer, replay)


class ReserveList(api.Listing):
    @describe("reserves", "The samples of reserves in the clock hour of an instant", ReservePage, HourFilter, _AT)
    def get(self, request: Request) -> Response:
        _, within, simulated = HourFilter(request.query_params).chosen(gate.signed_in(request.user))
        samples = queries.samples_between(simulated, *within.values())
        return self.respond(ReservePage, samples, simulated=simulated)


def _outlook(view: AreaView, tariff: Tariff) -> Extended:
    """Add what will happen next, unless the values are stale."""
    next_change, lines = (None, []) if view.stale else outlook.outlook(view.state, view.since, view.now, tariff)
    return Extended(view, next_change=next_change, outlook=lines)
