"""The range that a download is to cover. The API takes the same fields."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms

from ftc.charges.filters import OwnedForm
from ftc.supporting import operations, queries
from ftc.supporting.models import FTC, Export
from ftc.supporting.ranges import RANGES
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.billing.kinds import KINDS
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
        kinds = [("", KINDS[FTC].label), *((key, KINDS[key].label) for key in RANGES)]
        self.fields["kind"] = forms.ChoiceField(label="Charges", required=False, choices=kinds)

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
        if other := RANGES.get(chosen["kind"]):
            asked = {"kind": chosen["kind"], "first_date": first, "last_date": last}
            charges = other.charges(Export(customer=self.customer, resource=self.resource, **asked))
        else:
            charges = queries.in_range(self.customer.pk, self.resource.pk if self.resource else None, first, last)
        if not charges.exists():
            raise forms.ValidationError("No charge starts on those days.")

    def ask(self, user: User, now: datetime) -> Export:
        """Queue the download. Raises BusyError."""
        first, last, kind = (self.cleaned_data[name] for name in ("first", "last", "kind"))
        return operations.for_range(user, self.customer, self.resource, first, last, now, kind or FTC)

    def _tenure(self, name: str, customer: str, first: date, last: date) -> Resource | None:
        rows = list(gate.visible(self.viewer, Resource).filter(name=name).select_related("customer"))
        rows = [row for row in rows if row.customer.name == customer] or rows
        span = clock.pacific_midnight(first), clock.pacific_midnight(last + timedelta(days=1))
        during = sorted((row for row in rows if row.tenure.overlaps(*span)), key=lambda row: row.pk)
        if len(during) > 1:
            day = clock.pacific_date(during[0].tenure.span[1])
            raise forms.ValidationError({"last": f"{name} changed owner on {day}. Ask for each side of that day."})
        return next(iter(during or rows), None)
