"""The filters on the list of charges. They live in the URL, and the API takes the same ones."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from ftc.charges.models import Charge, Outcome
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.core import clock
from portal.files import limits
from portal.records.models import Resource

STATUSES = {
    **{outcome.value: (outcome.label, Q(current__outcome=outcome)) for outcome in Outcome},
    "provisional": ("Provisional", Q(current__provisional=True)),
    "review": ("For review", Q(current__needs_review=True)),
}
SORTS = {
    "newest": ("Newest first", ["-start_at", "-pk"]),
    "oldest": ("Oldest first", ["start_at", "pk"]),
    "largest": ("Largest first", ["-current__cents", "-start_at", "-pk"]),
}


class DayField(forms.DateField):
    widget = forms.DateInput(attrs={"type": "date"})

    def validate(self, value: date | None) -> None:
        if value and not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
            raise forms.ValidationError(f"Enter a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")


class ChargeFilter(forms.Form):
    customer = forms.ChoiceField(required=False)
    resource = forms.ChoiceField(required=False)
    first = DayField(label="From", required=False)
    last = DayField(label="To", required=False)
    status = forms.ChoiceField(required=False, choices=[("", "All"), *((key, s[0]) for key, s in STATUSES.items())])
    sort = forms.ChoiceField(required=False, choices=[(key, sort[0]) for key, sort in SORTS.items()])

    def __init__(self, data: Any, viewer: gate.Viewer) -> None:
        super().__init__(data, label_suffix="")
        self.resources = dict(gate.visible(viewer, Resource).order_by("name").values_list("pk", "name"))
        self.customers = list(gate.visible(viewer, Customer).order_by("name").values_list("name", flat=True))
        for name, values in (("customer", self.customers), ("resource", self.resources.values())):
            choices = [("", "All"), *((value, value) for value in values)]
            # The same words whether the name is another customer's or nobody's.
            errors = {"invalid_choice": f"You have no {name} of that name."}
            self.fields[name] = forms.ChoiceField(required=False, choices=choices, error_messages=errors)

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "The last day is before the first.")

    @property
    def narrows(self) -> bool:
        return any(self.data.get(name) for name in self.fields if name != "sort")

    def apply(self, charges: QuerySet[Charge]) -> QuerySet[Charge]:
        """A filter that cannot be read matches nothing, so that a wrong total never passes for the one asked for."""
        if not self.is_valid():
            return charges.none().order_by("pk")
        chosen = self.cleaned_data
        if chosen["customer"]:
            charges = charges.filter(resource__customer__name=chosen["customer"])
        if chosen["resource"]:
            charges = charges.filter(resource__name=chosen["resource"])
        if chosen["first"]:
            charges = charges.filter(start_at__gte=clock.pacific_midnight(chosen["first"]))
        if chosen["last"]:
            charges = charges.filter(start_at__lt=clock.pacific_midnight(chosen["last"] + timedelta(days=1)))
        if chosen["status"]:
            charges = charges.filter(STATUSES[chosen["status"]][1])
        return charges.order_by(*SORTS[chosen["sort"] or "newest"][1])
