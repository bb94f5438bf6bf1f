"""What the pages' filters share."""

from datetime import date, timedelta

from django import forms
from django.db.models import Q

from portal.core import clock
from portal.files import limits


class DayField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"})

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
            raise forms.ValidationError(f"Enter a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")


class DayRangeForm(forms.Form):
    """Pacific days, both included."""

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
