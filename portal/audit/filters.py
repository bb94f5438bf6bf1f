"""The filters on the audit trail. The page and the API take the same ones."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.accounts.models import Customer, Role, User
from portal.audit.models import Entry, in_words
from portal.web.forms import DayRangeForm

ROUTINE = ("records.added", "session.started", "session.ended")
# An import is never routine if a person made it, or if it sets what the rules work from.
_BY_A_PERSON = Q(user__isnull=False) & ~Q(user__role=Role.FEED)
_NOTABLE = Q(action="records.added") & (_BY_A_PERSON | Q(subject__regex="tariff|waivers|offsets|resources|allocations"))


class EntryFilter(DayRangeForm):
    action = forms.ChoiceField(required=False)
    customer = forms.ChoiceField(required=False)
    words = forms.CharField(label="Who, what or why", required=False, max_length=200)
    field_order = ["action", "customer", "words"]

    def __init__(self, data: Any, staff: User) -> None:
        super().__init__(data)
        actions = [("", "All but routine"), ("all", "All"), *((a, in_words(a)) for a in _actions(staff))]
        customers = [("", "All"), *gate.visible(staff, Customer).order_by("name").values_list("pk", "name")]
        self.fields["action"] = forms.ChoiceField(required=False, choices=actions)
        self.fields["customer"] = forms.ChoiceField(required=False, choices=customers)

    def apply(self, entries: QuerySet[Entry]) -> QuerySet[Entry]:
        if not self.is_valid():
            return entries.none()
        chosen = self.cleaned_data
        if chosen["action"] != "all":
            entries = entries.filter(
                Q(action=chosen["action"]) if chosen["action"] else ~Q(action__in=ROUTINE) | _NOTABLE
            )
        if chosen["customer"]:
            entries = entries.filter(customer=chosen["customer"])
        if words := chosen["words"]:
            entries = entries.filter(Q(who__icontains=words) | Q(subject__icontains=words) | Q(why__icontains=words))
        return entries.filter(self.within("at"))


def _actions(staff: User) -> list[str]:
    """Return the actions in the trail. This steps through the index, as DISTINCT would read millions of entries."""
    actions, found = gate.visible(staff, Entry).order_by("action").values_list("action", flat=True), [""]
    while following := actions.filter(action__gt=found[-1]).first():
        found.append(following)
    return found[1:]
