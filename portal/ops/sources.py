"""The Sources page: how each of the collectors' sources, and each other feed, is doing."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from portal.accounts import gate
from portal.ops import feeds
from portal.ops.models import Feed
from portal.ops.templatetags.ages import age

# A collector reports every ten seconds. After this long, what it last said is no longer shown as the present.
UNREPORTED = timedelta(minutes=1)
RECENT = timedelta(days=1)  # a refusal this new needs attention
PACES = {60: "Every minute", 300: "Five-minutely", 3600: "Hourly", 86400: "Daily"}


class AlertForm(forms.Form):
    minutes = forms.IntegerField(min_value=1, max_value=feeds.MOST_MINUTES, required=False)


@dataclass(frozen=True, slots=True)
class SourceView:
    feed: Feed
    now: datetime

    @property
    def last_at(self) -> datetime | None:
        return self.feed.report["last_at"] and datetime.fromisoformat(self.feed.report["last_at"])

    @property
    def gaps(self) -> list[tuple[str, datetime, datetime]]:
        gaps = self.feed.report["gaps"]
        return [(gap["of"], datetime.fromisoformat(gap["start"]), datetime.fromisoformat(gap["stop"])) for gap in gaps]

    @property
    def refusals(self) -> list[tuple[datetime, str]]:
        return [(datetime.fromisoformat(each["at"]), each["cause"]) for each in self.feed.report["refusals"]]

    @property
    def pace(self) -> str:
        seconds = self.feed.report["pace_seconds"]
        if not seconds:
            return "As files come"
        return PACES.get(seconds) or f"Every {age(self.now - timedelta(seconds=seconds), self.now)}"

    @property
    def lag(self) -> str:
        seconds = self.feed.report["lag_seconds"]
        return "" if seconds is None else age(self.now - timedelta(seconds=seconds), self.now)

    @property
    def is_unreported(self) -> bool:
        """Say whether its collector has missed its reports. One that is run on a schedule reports at that pace."""
        allowed = UNREPORTED + timedelta(seconds=self.feed.report["pace_seconds"])
        return not self.feed.reported_at or self.now - self.feed.reported_at > allowed

    @property
    def state(self) -> tuple[str, str]:
        """Return a badge's class and its word. The class is blank while all is well."""
        if self.feed.is_silent(self.now):
            return "alarm", "Silent"
        if self.is_unreported:
            return "caution", "No report"
        if self.feed.report["faults"]:
            return "caution", "Fault"
        if self.feed.report["set_aside"] or any(self.now - at < RECENT for at, _ in self.refusals):
            return "caution", "Refusals"
        return "", "Working" if self.last_at else "No value yet"


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    gate.staff(request.user)
    return _page(request, {})


@require_POST
def feed_alert(request: HttpRequest, pk: int) -> HttpResponse:
    user, form = gate.staff(request.user), AlertForm(request.POST)
    feed = get_object_or_404(gate.visible(user, Feed), pk=pk)
    if feed.source and "forget" in request.POST:
        feeds.forget(feed, user, timezone.now())
    elif form.is_valid():
        feeds.set_alert(feed, form.cleaned_data["minutes"], user, timezone.now())
    else:
        cause = f"The alert for {feed} must be from 1 to {feeds.MOST_MINUTES:,} whole minutes, or blank for none."
        return _page(request, {"refused": cause}, 400)
    return redirect(f"{reverse('sources')}?saved")


def _page(request: HttpRequest, extra: dict[str, Any], code: int = 200) -> HttpResponse:
    now = timezone.now()
    rows = list(feeds.current().select_related("user").order_by("user__username", "table", "source"))
    sources = sorted((SourceView(feed, now) for feed in rows if feed.source), key=lambda each: not each.state[0])
    collectors = {each.feed.user_id for each in sources}
    others = [
        (feed, feed.is_silent(now) and not feed.simulated)
        for feed in rows
        if feed.table and (feed.alert_minutes or feed.user_id not in collectors)
    ]
    context = {
        "now": now,
        "sources": sources,
        "feeds": others,
        "troubled": [each.feed.source for each in sources if each.state[0]]
        + [str(feed) for feed, silent in others if silent],
        "most_minutes": feeds.MOST_MINUTES,
    }
    return render(request, "ops/sources.html", context | extra, status=code)
