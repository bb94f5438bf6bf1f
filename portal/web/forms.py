"""Fields and filters that the pages share."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.db.models import Q
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from portal.core import clock
from portal.files import limits, times


class DayField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"})

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
            raise forms.ValidationError(f"Enter a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")


class LongSelect(forms.Select):
    """A choice among hundreds of names. Django renders a template for each option, which is slow."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value) or ()
        options = ((key, " selected" * (str(key) in chosen), label) for key, label in self.choices)
        return format_html(
            '<select name="{}"{}>{}</select>',
            name,
            flatatt(self.build_attrs(self.attrs, attrs)),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )


class DayRangeForm(forms.Form):
    """A range of Pacific days, with both ends included."""

    first = DayField(label="From", required=False)
    last = DayField(label="To", required=False)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "The last day is before the first.")

    def within(self, column: str) -> Q:
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        since = Q(**{f"{column}__gte": clock.pacific_midnight(first)}) if first else Q()
        return since & Q(**{f"{column}__lt": clock.pacific_midnight(last + timedelta(days=1))}) if last else since


class MomentField(forms.CharField):
    """A Pacific time as text, because a browser's own picker cannot say which of the two autumn 01:30s is meant."""

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput(attrs={"placeholder": "YYYY-MM-DD HH:MM", "autocomplete": "off"})
        super().__init__(max_length=80, empty_value=None, widget=widget, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        local = value.astimezone(clock.PACIFIC)
        repeated = len(times.instants(local.replace(tzinfo=None), clock.PACIFIC)) > 1
        text = local.strftime("%Y-%m-%d %H:%M:%S" if local.second else "%Y-%m-%d %H:%M")
        return f"{text} {local:%Z}" if repeated else text

    def clean(self, value: Any) -> datetime | None:
        if not (text := super().clean(value)):
            return None
        try:
            meanings = times.instants(times.parse(text), clock.PACIFIC)
        except ValueError as error:
            raise forms.ValidationError(f"That {error}.") from None
        if not meanings:
            raise forms.ValidationError("The clocks skipped that hour for daylight saving.")
        if len(meanings) > 1:
            raise forms.ValidationError("That hour came twice. Add PDT or PST.")
        return meanings[0]
