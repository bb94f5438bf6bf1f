"""The filters on the list of charges. They live in the URL, and the API takes the same ones."""

from datetime import timedelta
from typing import Any, TypeVar

from django import forms
from django.db.models import Model, Q, QuerySet
from django.utils import timezone

from ftc.charges import progress, unjudged
from ftc.charges.models import Charge, Outcome, ResourceTotals
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.core import clock
from portal.files.tables.spec import END_OF_TIME
from portal.records.models import Resource
from portal.web.forms import DayRangeForm, LongSelect

M = TypeVar("M", bound=Model)
STATUSES = {
    **{outcome.value: (outcome.label, Q(current__outcome=outcome)) for outcome in Outcome},
    "provisional": ("Provisional", Q(current__provisional=True)),
    "waived": ("Waived, wholly or in part", Q(current__waived_cents__gt=0)),
    "review": ("For review", Q(current__needs_review=True)),
}
# An episode that comes to nothing, with nothing left in doubt, needs nobody's attention.
_WITH_MONEY = Q(current__cents__gt=0) | Q(current__waived_cents__gt=0)
_IN_QUESTION = Q(current__needs_review=True) | Q(current__provisional=True) | Q(current__missing_minutes__gt=0)
NOTABLE = _WITH_MONEY | _IN_QUESTION | Q(current__is_open=True)
SORTS = {
    "newest": ("Newest first", ["-start_at", "-pk"]),
    "oldest": ("Oldest first", ["start_at", "pk"]),
    "largest": ("Largest first", ["-current__cents", "-start_at", "-pk"]),
}


class OwnedForm(forms.Form):
    """A form that starts with a choice among the viewer's customers and resources."""

    def __init__(self, data: Any, viewer: gate.Viewer, any_customer: str = "All", **more: Any) -> None:
        super().__init__(data, label_suffix="", **more)
        self.resources = dict(gate.visible(viewer, Resource).order_by("name").values_list("pk", "name"))
        self.customers = list(gate.visible(viewer, Customer).order_by("name").values_list("name", flat=True))
        for name, values, blank in (
            ("customer", self.customers, any_customer),
            ("resource", dict.fromkeys(self.resources.values()), "All"),
        ):
            choices = [("", blank), *((value, value) for value in values)]
            # The same words whether the name is another customer's or nobody's.
            errors = {"invalid_choice": f"You have no {name} of that name."}
            self.fields[name] = forms.ChoiceField(
                required=False, choices=choices, widget=LongSelect, error_messages=errors
            )
        self.order_fields(["customer", "resource"])

    def owned(self, rows: QuerySet[M]) -> QuerySet[M]:
        """Narrow rows that each have a resource to the chosen customer and resource."""
        chosen = {
            "resource__customer__name": self.cleaned_data["customer"],
            "resource__name": self.cleaned_data["resource"],
        }
        return rows.filter(**{lookup: name for lookup, name in chosen.items() if name})


class ChargeFilter(OwnedForm, DayRangeForm):
    status = forms.ChoiceField(required=False, choices=[("", "All"), *((key, s[0]) for key, s in STATUSES.items())])
    sort = forms.ChoiceField(required=False, choices=[(key, sort[0]) for key, sort in SORTS.items()])

    @property
    def narrows(self) -> bool:
        return any(self.data.get(name) for name in self.fields if name != "sort")

    def summaries(self, viewer: gate.Viewer) -> QuerySet[ResourceTotals] | None:
        """Return the totals of the chosen resources, if the viewer sees all of their charges and asks for all."""
        if not (gate.is_staff(viewer) and self.is_valid()) or any(
            map(self.cleaned_data.get, ("first", "last", "status"))
        ):
            return None
        return self.owned(gate.visible(viewer, ResourceTotals))

    def not_judged(self, viewer: gate.Viewer) -> unjudged.Unjudged:
        """Return what no charge stands for, in the chosen days of the chosen resources. The form must be valid."""
        first, last = self.cleaned_data["first"], self.cleaned_data["last"]
        chosen = {"customer__name": self.cleaned_data["customer"], "name": self.cleaned_data["resource"]}
        return unjudged.within(
            gate.visible(viewer, Resource).filter(**{lookup: name for lookup, name in chosen.items() if name}),
            clock.pacific_midnight(first) if first else clock.EPOCH,
            clock.pacific_midnight(last + timedelta(days=1)) if last else END_OF_TIME,
        )

    def apply(self, charges: QuerySet[Charge]) -> QuerySet[Charge]:
        """Filter the charges. An invalid filter matches none, so that a wrong total never passes for the right one."""
        if not self.is_valid():
            return charges.none().order_by("pk")
        chosen, charges = self.cleaned_data, self.owned(charges).filter(self.within("start_at"))
        if chosen["status"] in Outcome.values:
            running = progress.unfinished(charges, timezone.now())
            matching = [version for version, so_far in running.items() if so_far.outcome == chosen["status"]]
            charges = charges.filter(STATUSES[chosen["status"]][1] & ~Q(current__in=running) | Q(current__in=matching))
        elif chosen["status"]:
            charges = charges.filter(STATUSES[chosen["status"]][1])
        # Saying that every charge has a version lets their index sort by amount, but slows a late page by date.
        if self.data.get("sort"):
            charges = charges.filter(current__cents__isnull=False)
        return charges.order_by(*SORTS[chosen.get("sort") or "newest"][1])


class PageFilter(ChargeFilter):
    """The page's filters. It opens on the charges that matter, where the API gives all."""

    status = forms.ChoiceField(
        label="Show",
        required=False,
        choices=[("", "With money or a question"), ("all", "All"), *((key, s[0]) for key, s in STATUSES.items())],
    )
    sort = None  # type: ignore[assignment]

    def clean_status(self) -> str:
        return str(self.cleaned_data["status"]).replace("all", "")
