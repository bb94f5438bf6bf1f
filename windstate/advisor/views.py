"""The Advisor's pages. None can change a record: the only form that posts is a user's own choice of alerts."""

from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from portal.accounts import gate
from portal.accounts.models import Role
from portal.core import clock
from portal.files import times
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.live import frames as live
from portal.records.models import Resource
from portal.web.forms import DayField
from windstate.advisor import area, frames, history
from windstate.engine import alerts
from windstate.engine.models import AlertChoice

PAGE_SIZE = 50
HOUR = timedelta(hours=1)


@require_safe
def start(request: HttpRequest) -> HttpResponse:
    """Open the page that suits how many plants the viewer has."""
    names = list(gate.visible(request.user, Resource).filter(held_until=None).values_list("name", flat=True)[:2])
    if len(names) == 1:
        return redirect("advisor-plant", names[0])
    return redirect("advisor-fleet" if names else "advisor-area")


def _live_page(request: HttpRequest, page: str, more: dict[str, Any] | None = None, **arguments: str) -> HttpResponse:
    parts = live.build(getattr(frames, page), gate.signed_in(request.user), timezone.now(), arguments)
    context = {"live_url": reverse(f"live-{page}", kwargs=arguments), "wall": "wall" in request.GET}
    return render(request, f"advisor/{page}.html", _drawn(parts) | context | (more or {}))


def _drawn(parts: live.Parts) -> dict[str, Any]:
    regions = {name.removeprefix("region-"): part for name, part in parts.items() if name.startswith("region-")}
    return {"regions": regions, "frame": {name: part for name, part in parts.items() if not name.startswith("region-")}}


@require_safe
def area_page(request: HttpRequest) -> HttpResponse:
    return _live_page(request, "area")


@require_safe
def fleet_page(request: HttpRequest) -> HttpResponse:
    return _live_page(request, "fleet")


@require_safe
def plant_page(request: HttpRequest, name: str) -> HttpResponse:
    rows = gate.visible(request.user, Resource).filter(held_until=None).select_related("customer")
    return _live_page(request, "plant", {"resource": next((row for row in rows if row.name == name), None)}, name=name)


@require_safe
def events(request: HttpRequest) -> HttpResponse:
    form = history.EventFilter(request.GET, gate.signed_in(request.user))
    shown = [
        Column("time", "at", "When"),
        Column("state", lambda each: each.state.label, "State", "code"),
        columns.text("reason", "reason", "Why"),
        Column("announced", lambda each: bool(each.announced_at), "Source"),
        Column("simulated", "simulated"),
        *([Column("computed_state", lambda each: each.computed.label)] if form.user.manages else []),
    ]
    listing = Listing(request, "Wind states", shown, form.events(), form=form, size=PAGE_SIZE)
    context = {"form": form, "list": listing, "pick": ReplayForm(auto_id="replay_%s", label_suffix="")}
    return pages.respond(request, "advisor/events.html", context)


@require_safe
def events_csv(request: HttpRequest) -> HttpResponseBase:
    form = history.EventFilter(request.GET, gate.signed_in(request.user))
    if not form.is_valid():
        return events(request)
    lines = history.as_csv(form.events(), with_computed=gate.signed_in(request.user).manages)
    headers = {"Content-Disposition": 'attachment; filename="wind-states.csv"'}
    return StreamingHttpResponse(lines, content_type="text/csv; charset=utf-8", headers=headers)


class ReplayForm(forms.Form):
    day = DayField()
    hour = forms.TypedChoiceField(choices=[(hour, f"{hour:02}:00") for hour in range(24)], coerce=int)


@require_safe
def replay(request: HttpRequest) -> HttpResponse:
    """Show a past hour at the instant `at`, or from a day and an hour. With `frame`, give only the parts, as JSON."""
    now, user = timezone.now(), gate.signed_in(request.user)
    try:
        at = _instant(request, now)
    except ValueError as error:
        return render(request, "advisor/replay.html", {"error": error}, status=400)
    hour = clock.hour_of(at)
    simulated = area.replays_demo(user, hour, request.GET.get("simulated"))
    parts = frames.replay(user, simulated, at)
    if "frame" in request.GET:
        return JsonResponse(parts)
    hours_events = history.visible_events(user).filter(simulated=simulated, at__gte=hour, at__lt=hour + HOUR)
    context = {
        "at": at,
        "hour": hour,
        "hour_end": hour + HOUR,
        "second": (at - hour) // clock.SECOND,
        "last_second": min(HOUR - clock.SECOND, now - hour) // clock.SECOND,
        "simulated": simulated,
        "previous": clock.iso(hour - HOUR),
        "next": clock.iso(hour + HOUR) if hour + HOUR <= now else None,
        "events": hours_events.filter(is_event=True).order_by("at", "pk"),
    }
    return render(request, "advisor/replay.html", _drawn(parts) | context)


def _instant(request: HttpRequest, now: datetime) -> datetime:
    if "at" in request.GET:
        try:
            written = times.parse(request.GET["at"])
        except ValueError as error:
            raise ValueError(f"That time {error}.") from None
    elif (form := ReplayForm(request.GET)).is_valid():
        written = times.parse(f"{form.cleaned_data['day']} {form.cleaned_data['hour']:02}:00")
    else:
        raise ValueError("Choose a day and an hour.")
    # When an autumn hour comes twice, this takes the first, and "Next hour" leads to the second.
    found = times.instants(written, clock.PACIFIC)
    if not found:
        raise ValueError("The clocks skipped that hour for daylight saving.")
    if found[0] > now:
        raise ValueError("That time has not come yet.")
    return found[0]


@require_http_methods(["GET", "HEAD", "POST"])
def alert_choices(request: HttpRequest) -> HttpResponse:
    user = gate.signed_in(request.user)
    if user.role == Role.FEED:
        raise Http404
    if request.method == "POST":
        AlertChoice.objects.update_or_create(user=user, defaults={"by_email": "by_email" in request.POST})
        return redirect(f"{reverse('advisor-alerts')}?saved")
    return render(request, "advisor/alerts.html", {"by_email": alerts.subscribers().filter(pk=user.pk).exists()})
