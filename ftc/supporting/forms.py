"""The range that a download is to cover. The API takes the same fields."""

from datetime import date, timedelta
from typing import Any

from django import forms

from ftc.charges.filters import OwnedForm
from ftc.supporting import queries
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.core import clock
from portal.records.models import Resource
from portal.web.forms import DayField

MOST_DAYS = 366


class RangeForm(OwnedForm):
    first = DayField(label="From")
    last = DayField(label="To")

    customer: Customer
    resource: Resource | None

    def __init__(self, data: Any, viewer: gate.Viewer, **more: Any) -> None:
        super().__init__(data, viewer, any_customer="Choose one", **more)
        self.viewer = viewer

    def clean(self) -> None:
        if self.errors:
            return
        chosen = self.cleaned_data
        first, last = chosen["first"], chosen["last"]
        if last < first:
            raise forms.ValidationError({"last": "The last day is before the first."})
        if (days := (last - first).days + 1) > MOST_DAYS:
            raise forms.ValidationError({"last": f"That is {days:,} days. A download covers at most {MOST_DAYS}."})
        self.resource = self._tenure(chosen["resource"], chosen["customer"], first, last)
        if self.resources and not self.resource and not self.customers:
            raise forms.ValidationError({"resource": "Choose one. You do not see the whole of a customer's data."})
        names = {chosen["customer"], self.resource.customer.name if self.resource else ""} - {""} or set(self.customers)
        if len(names) != 1:
            both = chosen["customer"] and self.resource
            cause = "That resource is another customer's." if both else "A download holds one customer's data."
            raise forms.ValidationError({"customer": cause})
        whole = gate.visible(self.viewer, Customer)
        self.customer = self.resource.customer if self.resource else whole.get(name=names.pop())
        if not queries.in_range(self.customer.pk, self.resource.pk if self.resource else None, first, last).exists():
            raise forms.ValidationError("No charge starts on those days.")

    def _tenure(self, name: str, customer: str, first: date, last: date) -> Resource | None:
        rows = list(gate.visible(self.viewer, Resource).filter(name=name).select_related("customer"))
        rows = [row for row in rows if row.customer.name == customer] or rows
        span = clock.pacific_midnight(first), clock.pacific_midnight(last + timedelta(days=1))
        during = sorted((row for row in rows if row.tenure.overlaps(*span)), key=lambda row: row.pk)
        if len(during) > 1:
            day = clock.pacific_date(during[0].tenure.span[1])
            raise forms.ValidationError({"last": f"{name} changed owner on {day}. Ask for each side of that day."})
        return next(iter(during or rows), None)
