"""The audit trail, for staff."""

import json
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit.models import Entry, in_words
from portal.web.forms import DayRangeForm

PAGE_SIZE = 100
ROUTINE = ("records.added", "session.started", "session.ended")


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
            entries = entries.filter(Q(action=chosen["action"]) if chosen["action"] else ~Q(action__in=ROUTINE))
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


@require_safe
def entry_list(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    form = EntryFilter(request.GET, staff)
    entries = form.apply(gate.visible(staff, Entry)).select_related("customer").defer("before", "after")
    if (older := request.GET.get("before", "")).isdecimal():
        entries = entries.filter(pk__lt=int(older[:18]))
    found = list(entries.order_by("-pk")[: PAGE_SIZE + 1])
    context = {"form": form, "entries": found[:PAGE_SIZE], "older": found[-2].pk if len(found) > PAGE_SIZE else None}
    return render(request, "audit/list.html", context, status=200 if form.is_valid() else 400)


@require_safe
def entry_detail(request: HttpRequest, pk: int) -> HttpResponse:
    entry = get_object_or_404(gate.visible(gate.staff(request.user), Entry), pk=pk)
    values = [
        (name, _text(entry.before.get(name)), _text(entry.after.get(name)))
        for name in sorted(entry.before | entry.after)
    ]
    return render(request, "audit/detail.html", {"entry": entry, "values": values})


def _text(value: object) -> str:
    return value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)
