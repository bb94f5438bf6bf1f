"""What a page shows. It lives in the URL."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django import forms
from django.http import Http404, HttpRequest

from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.files import limits


@dataclass(frozen=True, slots=True)
class Month:
    first: date

    @property
    def previous(self) -> date:
        return (self.first - timedelta(days=1)).replace(day=1)

    @property
    def next(self) -> date:
        return (self.first + timedelta(days=31)).replace(day=1)

    @property
    def span(self) -> clock.Span:
        return clock.pacific_month(self.first)

    @property
    def frame(self) -> MinuteRange:
        return MinuteRange(*map(clock.down, self.span))


class ShowFilter(forms.Form):
    show = forms.ChoiceField(required=False, choices=[("", "With money or a question"), ("all", "All")])

    @property
    def shows_all(self) -> bool:
        return bool(self.data.get("show"))


def month(request: HttpRequest, default: datetime) -> Month:
    asked = request.GET.get("month")
    return Month(day(f"{asked}-01") if asked else clock.pacific_date(default).replace(day=1))


def tenure(request: HttpRequest) -> int | None:
    """Return the id of the owner's period that the URL asks for, if it asks for one."""
    try:
        return int(request.GET["tenure"]) if request.GET.get("tenure") else None
    except ValueError:
        raise Http404 from None


def day(text: str) -> date:
    try:
        found = date.fromisoformat(text)
    except ValueError:
        raise Http404 from None
    if not limits.FIRST_YEAR <= found.year <= limits.LAST_YEAR:
        raise Http404
    return found


def day_frame(of: date) -> MinuteRange:
    return MinuteRange(*(clock.down(clock.pacific_midnight(each)) for each in (of, of + timedelta(days=1))))
