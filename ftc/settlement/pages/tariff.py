"""Every tariff parameter, and staff's form for a new dated value."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.settlement import tariff_values
from portal.accounts import gate
from portal.billing.approvals import effects
from portal.billing.approvals import operations as approvals
from portal.core import clock, facts
from portal.core import settlement_tariff as settlement
from portal.core.parameters import ALWAYS, Parameter
from portal.core.tariff import FTC_PARAMETERS, PARAMETERS, WIND_PARAMETERS
from portal.files import limits
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records import queries as stored
from portal.records.models import TariffValue
from portal.web.forms import DayField

GROUPS = {
    "Failure to Comply": FTC_PARAMETERS,
    "Persistent deviation": settlement.DEVIATION_PARAMETERS + settlement.PATTERN_PARAMETERS,
    "Tag values": settlement.SNAPSHOT_PARAMETERS,
    "Intertie failures": settlement.INTERTIE_PARAMETERS,
    "Wind states": WIND_PARAMETERS,
}
PAGE_SIZE = 500  # other pages link to a parameter's row
_COLUMNS = [
    columns.text("parameter", "parameter__name", "Parameter"),
    columns.text("label", "parameter__label"),
    columns.text("rules", "group", "Rules"),
    Column("start", "start", "From"),
    columns.text("value", "value__value", "Value"),
    columns.text("source", "value__source", "Source"),
]


@dataclass(frozen=True, slots=True)
class Row:
    group: str
    parameter: Parameter[Any]
    value: facts.TariffValue
    is_first: bool
    voidable_id: int | None

    @property
    def start(self) -> date | None:
        day = clock.pacific_date(self.value.start)
        return None if day == ALWAYS else day


class ValueForm(forms.Form):
    parameter = forms.ChoiceField(choices=[(group, [(p.name, p.label) for p in its]) for group, its in GROUPS.items()])
    start = DayField(label="From")
    value = forms.CharField(max_length=limits.NAME_LENGTH)
    source = forms.CharField(max_length=limits.NOTE_LENGTH, help_text="The document and section that set it.")

    def clean(self) -> None:
        name, value = self.cleaned_data.get("parameter"), self.cleaned_data.get("value")
        try:
            if name and value:
                PARAMETERS[name].check(value)
        except ValueError as error:
            self.add_error("value", f"It {error}.")

    def fact(self) -> facts.TariffValue:
        given = self.cleaned_data
        start, source = clock.pacific_midnight(given["start"]), " ".join(given["source"].split())
        return facts.TariffValue(given["parameter"], start, given["value"], source)


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest) -> HttpResponse:
    now, sent = timezone.now(), request.method == "POST"
    form = ValueForm(
        request.POST if sent else None, label_suffix="", initial={"parameter": request.GET.get("parameter")}
    )
    context: dict[str, object] = {
        "list": Listing(request, "Tariff", _COLUMNS, _rows(request.user), size=PAGE_SIZE),
        "form": form if gate.is_staff(request.user) else None,
    }
    if sent and (staff := gate.staff(request.user)) and form.is_valid():
        value = form.fact()
        try:
            if seen := request.POST.get("confirm"):
                # The digest covers the value and its figures, so only what was previewed can be confirmed.
                with suppress(approvals.StaleError):
                    effects.catch_up(now)
                    asked = approvals.propose(staff, tariff_values.change(value), now, seen)
                    return redirect(f"{reverse('tariff')}?saved" if asked.is_done else asked)
            effect = tariff_values.effect_of(value, now)
            context |= {"seen": effect.seen, "effect": effect.shown(), "cents": effect.cents, "stale": bool(seen)}
            context |= {"result": effect.result}
        except ValidationError as refusal:
            form.add_error(None, refusal)
    return pages.respond(request, "settlement/tariff.html", context, status=400 if form.errors else 200)


def _rows(viewer: gate.Viewer) -> list[Row]:
    own = TariffValue.objects.values_list("parameter", "start_at", "pk") if gate.is_staff(viewer) else ()
    tariff, ids = stored.tariff(), {(name, start): pk for name, start, pk in own}
    return [
        Row(group, parameter, value, not number, ids.get((value.parameter, value.start)))
        for group, parameters in GROUPS.items()
        for parameter in parameters
        for number, value in enumerate(tariff.values([parameter]))
    ]
