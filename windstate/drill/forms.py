from datetime import datetime
from typing import Any

from django import forms

from portal.accounts.models import Customer, User
from portal.core import clock
from portal.web.forms import MomentField
from windstate.drill import queries
from windstate.drill.models import Script

MOST_NAMED = 3


class StartForm(forms.Form):
    customer = forms.TypedChoiceField(coerce=int)
    hour = forms.ChoiceField(
        widget=forms.RadioSelect, initial=Script.LIMIT.value, error_messages={"required": "Choose an hour to play."}
    )
    start = MomentField(label="It starts at, Pacific", required=False)

    def __init__(self, data: Any, user: User, now: datetime) -> None:
        super().__init__(data, label_suffix="")
        self.customers = {each.pk: each for each in queries.customers(user)}
        self.suggested = {clock.iso(at): (at, names) for at, names in queries.eventful_hours(user, now).items()}
        simulated = [choice for choice in Script.choices if choice[0] != Script.PAST]
        past = [(key, f"{clock.minute_text(at)}: {_named(names)}") for key, (at, names) in self.suggested.items()]
        groups = [("A simulated hour", simulated), ("A past hour", [*past, (Script.PAST.value, "An hour that I name")])]
        self.initial["customer"] = user.customer_id or next(iter(self.customers), None)
        for name, choices in ("customer", [(pk, each.name) for pk, each in self.customers.items()]), ("hour", groups):
            field = self.fields[name]
            assert isinstance(field, forms.ChoiceField)
            field.choices = choices

    def clean(self) -> None:
        hour, start = self.cleaned_data.get("hour"), self.cleaned_data.get("start")
        if hour == Script.PAST and not start and "start" not in self.errors:
            self.add_error("start", "Enter the time at which the hour starts.")
        elif hour and hour != Script.PAST and start:
            self.add_error("start", "Choose “An hour that I name” to play from this time, or leave this empty.")

    def chosen(self) -> tuple[Customer, str, datetime | None]:
        """Return the customer, the script, and a past hour's start."""
        customer, hour = self.customers[self.cleaned_data["customer"]], self.cleaned_data["hour"]
        if hour in self.suggested:
            return customer, Script.PAST, self.suggested[hour][0]
        return customer, hour, self.cleaned_data["start"]


def _named(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
