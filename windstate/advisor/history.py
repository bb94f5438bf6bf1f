"""The history of events: its filters, its rows and its export."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime
from operator import itemgetter
from typing import Any

from django import forms
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock
from portal.records.models import Resource, SentHour
from portal.records.queries import CLOCK_SKEW
from portal.web.forms import DayRangeForm
from windstate.advisor.area import sees_demo
from windstate.engine.models import Event
from windstate.rules import sent
from windstate.rules.sent import Told
from windstate.rules.states import State

_STATES = {
    "levels": ("Limit and Curtail levels", [state for state in State if state.is_level]),
    "limit": ("Limit levels", [state for state in State if state.is_limit]),
    "curtail": ("Curtail levels", [state for state in State if state.is_curtail]),
    "warning": ("Warnings", [State.LIMIT_WARNING, State.CURTAIL_WARNING]),
}
KINDS = {kind: (label, Q(code__in=states)) for kind, (label, states) in _STATES.items()}
SENT_HOURS = 30
DIFFERENCES = "differences"


class EventFilter(DayRangeForm):
    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data, label_suffix="")
        self.user = user
        choices = [("", "Every change"), *((key, kind[0]) for key, kind in KINDS.items())]
        if user.manages:
            choices.append((DIFFERENCES, "Where the computed state differs"))
        self.fields["kind"] = forms.ChoiceField(label="Show", required=False, choices=choices)

    def events(self) -> QuerySet[Event]:
        rows = visible_events(self.user).filter(at__lte=timezone.now() + CLOCK_SKEW).order_by("-at", "-pk")
        if not self.is_valid():
            return rows.none()
        rows, kind = rows.filter(self.within("at")), self.cleaned_data["kind"]
        if kind == DIFFERENCES:
            return rows.exclude(code=F("computed_code"))
        return rows.filter(KINDS[kind][1] if kind else Q(), is_event=True)

    def sent(self) -> list[tuple[datetime, Told, Resource]]:
        """Return the changes of state that the user's plants were sent in the latest eventful hours, newest first."""
        if not self.is_valid():
            return []
        hours = gate.visible(self.user, SentHour).filter(self.within("start_at"), is_eventful=True)
        found = (
            (at, told, hour.resource)
            for hour in hours.select_related("resource__customer").order_by("-start_at")[:SENT_HOURS]
            for at, told in sent.changes(hour.signals(""))
        )
        kept = _STATES[kind][1] if (kind := self.cleaned_data["kind"]) in _STATES else list(State)
        return sorted((each for each in found if each[1].state in kept), key=itemgetter(0), reverse=True)


def visible_events(user: User) -> QuerySet[Event]:
    """Return the events that the user may see. Every signed-in user sees the real area's."""
    return Event.objects.all() if sees_demo(user) else Event.objects.filter(simulated=False)


def as_csv(events: QuerySet[Event], *, with_computed: bool) -> Iterator[str]:
    """Yield the events as lines of CSV. No cell holds a user's text, so none needs a guard against formulas."""
    more = ["computed_state"] if with_computed else []
    yield _line(["time", "state", "name", "reason", "announced", "simulated", *more])
    for event in events.reverse().iterator():
        flags = [str(bool(flag)).lower() for flag in (event.announced_at, event.simulated)]
        computed = [event.computed_code] if with_computed else []
        yield _line([clock.iso(event.at), event.code, event.state.label, event.reason, *flags, *computed])


def _line(cells: list[object]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue()
