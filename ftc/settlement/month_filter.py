"""The month that an API route is asked for."""

from django import forms

from ftc.settlement import filters
from portal.web import api


class MonthFilter(forms.Form):
    month = api.MonthField()

    def chosen(self) -> filters.Month:
        return filters.Month(api.checked(self)["month"])
