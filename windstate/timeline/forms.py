"""What the pages' addresses can ask for."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django import forms
from django.http import Http404

from portal.accounts.models import User
from portal.core import clock
from portal.records.models import Resource
from portal.web.forms import DayRangeForm, LongSelect, MomentField
from windstate.timeline import incidents, queries

USUAL_SHIFT, LONGEST_SHIFT, LONGEST_LIST = timedelta(hours=12), timedelta(hours=72), timedelta(days=92)


class PlantForm(forms.Form):
    """A choice of one of the user's plants, or all. To anyone else, a plant's pages do not exist."""

    def __init__(self, data: Any, user: User, now: datetime) -> None:
        super().__init__(data, label_suffix="")
        every, self.name, self.now = queries.plants(user), data.get("plant", ""), now
        self.plants: list[Resource] = [each for each in every if self.name in ("", each.name)]
        if self.name and not self.plants:
            raise Http404
        choices = [("", "All"), *{each.name: each.name for each in every}.items()]
        self.fields["plant"] = forms.ChoiceField(required=False, choices=choices, widget=LongSelect)

    def past(self, field: str) -> datetime | None:
        at: datetime | None = self.cleaned_data[field]
        if at and at > self.now:
            raise forms.ValidationError("That time has not come yet.")
        return at


class InstantForm(PlantForm):
    at = MomentField(label="Time", required=False)

    def clean_at(self) -> datetime:
        return self.past("at") or self.now


class ListForm(PlantForm, DayRangeForm):
    def clean(self) -> None:
        super().clean()
        if not self.errors and self.span[1] - self.span[0] > LONGEST_LIST + timedelta(hours=1):
            self.add_error("first", f"Choose at most {LONGEST_LIST.days} days at a time.")

    @property
    def span(self) -> clock.Span:
        """The chosen days. With an end left blank, they are a month from the other end, or the last month."""
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        last = last or (first + incidents.LOOK_BACK if first else clock.pacific_date(self.now))
        first = first or last - incidents.LOOK_BACK
        return clock.pacific_midnight(first), clock.pacific_midnight(last + timedelta(days=1))


class ShiftForm(PlantForm):
    start = MomentField(label="From", required=False, help_text="Blank is 12 hours earlier.")
    stop = MomentField(label="To", required=False, help_text="Blank is now.")

    def clean_start(self) -> datetime | None:
        return self.past("start")

    def clean(self) -> None:
        if self.errors:
            return
        start, stop = self.asked
        if stop <= start:
            self.add_error("stop", "The shift must end after it starts.")
        elif min(stop, self.now) - start > LONGEST_SHIFT:
            self.add_error("start", f"A summary covers at most {LONGEST_SHIFT // timedelta(hours=1)} hours.")
        elif start >= self.now:
            self.add_error("stop", "That shift has not begun.")

    @property
    def asked(self) -> clock.Span:
        """The shift, whose end may be still to come."""
        stop = self.cleaned_data["stop"] or self.now
        return self.cleaned_data["start"] or clock.hour_of(stop) - USUAL_SHIFT, stop

    def neighbours(self) -> tuple[clock.Span, clock.Span]:
        """Return the shifts before and after. They keep to the wall clock, as shifts do when the clocks change."""
        start, stop = (at.astimezone(clock.PACIFIC) for at in self.asked)
        length = max(stop - start, timedelta(hours=1)) if self.cleaned_data["stop"] else USUAL_SHIFT
        return ((start - length).astimezone(UTC), self.asked[0]), (self.asked[1], (stop + length).astimezone(UTC))
