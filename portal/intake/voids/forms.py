"""Choosing what to void, and which waivers to list."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.core import codec, facts
from portal.files import limits
from portal.records import tenures
from portal.records.models import Resource, Waiver
from portal.records.voiding.queries import PENALTIES, sources
from portal.web.forms import DayRangeForm, MomentField


def _resource_field(user: User, blank: str, *, required: bool) -> forms.ChoiceField:
    names = gate.visible(user, Resource).order_by("name").values_list("name", "name").distinct()
    return forms.ChoiceField(choices=[("", blank), *names], required=required)


class ReasonForm(forms.Form):
    why = forms.CharField(label="Reason", max_length=limits.NOTE_LENGTH, help_text="It is kept in the audit trail.")


class SpanForm(forms.Form):
    """One resource's readings or bill rows in a span of time."""

    resource = forms.ChoiceField()
    source = forms.ChoiceField(label="Readings")
    start = MomentField(label="From")
    stop = MomentField(label="To", required=False, help_text="Blank means all later ones.")

    def __init__(self, data: Any, user: User, subject: str) -> None:
        super().__init__(data, label_suffix="")
        self.user, self.subject = user, subject
        self.fields["resource"] = _resource_field(user, "", required=True)
        offered = sources() if gate.is_staff(user) else {facts.MeterSource.CUSTOMER.value: "your own readings"}
        choices = [(key, text[0].upper() + text[1:]) for key, text in offered.items()]
        self.fields["source"] = forms.ChoiceField(label="Which", choices=choices)
        if subject == "bills":
            del self.fields["source"]

    def clean(self) -> None:
        start, stop = self.cleaned_data.get("start"), self.cleaned_data.get("stop")
        if start and stop and stop <= start:
            self.add_error("stop", "The end must be after the start.")

    def details(self) -> codec.Json:
        given = dict(self.cleaned_data)
        resource = tenures.named(self.user, given.pop("resource"))
        return {"subject": self.subject, "id": resource.pk, **codec.plain(given)}


class WaiverFilter(DayRangeForm):
    resource = forms.ChoiceField()
    penalty = forms.ChoiceField(required=False, choices=[("", "Both"), *PENALTIES.items()])
    field_order = ["resource", "penalty"]

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data, label_suffix="")
        self.user = user
        self.fields["resource"] = _resource_field(user, "All", required=False)

    def waivers(self) -> QuerySet[Waiver]:
        rows = (
            gate.visible(self.user, Waiver).select_related("resource__customer", "origin").order_by("-start_at", "pk")
        )
        if not self.is_valid():
            return rows.none()
        chosen = {"resource__name": self.cleaned_data["resource"], "penalty": self.cleaned_data["penalty"]}
        return rows.filter(self.within("start_at"), **{name: value for name, value in chosen.items() if value})
