"""The audit trail, for staff."""

import json

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from portal.accounts import gate
from portal.audit.filters import EntryFilter
from portal.audit.models import Entry
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 100
_COLUMNS = [
    Column("when", "at", "When", field="pk"),
    columns.text("who", "who", "Who"),
    Column("what", lambda entry: entry.what, "What", field="action"),
    columns.text("subject", "subject"),
    columns.text("customer", "customer__name"),
    columns.text("why", "why", "Why"),
    Column("entry", "pk"),
]


@require_safe
def entry_list(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    form = EntryFilter(request.GET, staff)
    entries = form.apply(gate.visible(staff, Entry)).select_related("customer").defer("before", "after")
    if (older := request.GET.get("before", "")).isdecimal():
        entries = entries.filter(pk__lt=int(older[:18]))
    if not request.GET.get("words"):  # Find does the same, so this shows only for an address that has it
        form.fields["words"].widget = forms.HiddenInput()
    listing = Listing(
        request, "Audit trail", _COLUMNS, entries.order_by("-pk"), form=form, size=PAGE_SIZE, keeps=["before"]
    )
    return pages.respond(request, "audit/list.html", {"list": listing})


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
