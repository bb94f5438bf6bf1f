"""The pages of timelines and shifts, and a replay's download. All are read-only."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from portal.accounts import gate
from portal.accounts.models import CUSTOMERS_PEOPLE
from portal.audit import downloads
from portal.core import clock
from portal.core.facts import ResourceKind
from portal.documents import csvfile, names
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from windstate.advisor import area
from windstate.timeline import incidents, queries, replay_file
from windstate.timeline.forms import InstantForm, ListForm, PlantForm, ShiftForm

PAGE_SIZE = 50
MOST_ENTRIES = 1000
_COLUMNS = [
    Column("start", lambda row: row[0].start, "When"),
    columns.text("event", lambda row: row[0].title, "Event"),
    columns.text("orders", lambda row: row[0].ordered, "Orders"),
    columns.dollars("cost", lambda row: row[1].amount, "Cost of the whole event"),
    Column("remark", lambda row: row[1].remark),
    Column("simulated", lambda row: row[0].simulated),
]


@dataclass(frozen=True, slots=True)
class _Costed:
    cost: Callable[[list[incidents.Incident]], list[Any]]
    found: list[incidents.Incident]

    def count_to(self, most: int) -> int:
        return len(self.found)

    def __getitem__(self, part: slice) -> list[Any]:
        return self.cost(self.found[part])


@require_safe
def incident_list(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    form, found, days = ListForm(request.GET, user, now), [], {}
    if form.is_valid():
        start, stop = form.span
        found = incidents.between(user, form.plants, start, stop, now)[::-1] if start <= now else []
        days = {"start": start, "last": stop - clock.SECOND}
    # Every event is costed only for a sort, a search or a file.
    rows = _Costed(lambda some: queries.costed(user, form.plants, some, now), found)
    listing = Listing(
        request, "Timelines", _COLUMNS, lambda: rows[:], form=form, size=PAGE_SIZE, quick=rows, keeps=["simulated"]
    )
    return _page(request, "list", form, list=listing, **days)


@require_safe
def timeline(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    if not (form := InstantForm(request.GET, user, now)).is_valid():
        return _page(request, "timeline", form)
    incident = incidents.at_or_before(user, form.plants, form.cleaned_data["at"], now, prefer_wind=not form.name)
    return _page(request, "timeline", form, timeline=incident and queries.timeline(user, form.plants, incident, now))


@require_safe
def shift(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    if not (form := ShiftForm(request.GET, user, now)).is_valid():
        return _page(request, "shift", form)
    (start, stop), (before, after) = form.asked, form.neighbours()
    summary = queries.shift(user, form.plants, start, min(stop, now), now)
    simulated = any(plant.customer.simulated for plant in form.plants)
    around = {"before": before, "after": after if stop < now else None}
    return _page(request, "shift", form, shift=summary, simulated=simulated, **around)


@require_safe
def replay_csv(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    if not (form := InstantForm(request.GET, user, now)).is_valid():
        return _page(request, "replay_file", form)
    hour = clock.hour_of(form.cleaned_data["at"])
    simulated = area.replays_demo(user, hour, request.GET.get("simulated"))
    followers = (each for each in form.plants if each.customer.simulated or not simulated)
    plants = [each for each in followers if each.kind == ResourceKind.WIND and each.tenure.holds(hour)]
    if len(plants) > replay_file.MOST_PLANTS:
        form.add_error("plant", f"One file holds at most {replay_file.MOST_PLANTS} plants. Choose one.")
        return _page(request, "replay_file", form)
    rows = replay_file.rows(user, plants, simulated, hour, now, form.name or None)
    name = names.file_name(
        "Simulated" * simulated, "replay", form.name, clock.wall(hour, "%Y-%m-%d %H%M %Z"), suffix="csv"
    )
    content = csvfile.for_excel(csvfile.build(replay_file.HEADERS, rows))
    return downloads.send(request, name, content, "text/csv; charset=utf-8", user.customer_id, request.get_full_path())


def _page(request: HttpRequest, name: str, form: PlantForm, **context: Any) -> HttpResponse:
    keeps_notes = gate.signed_in(request.user).role in CUSTOMERS_PEOPLE
    context |= {"form": form, "now": form.now, "keeps_notes": keeps_notes, "most": MOST_ENTRIES}
    return pages.respond(request, f"timeline/{name}.html", context, status=400 if form.errors else 200)
