"""Staff's page for a resource's owners, and for recording a new one."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.charges import queries as charges
from ftc.rules.settlement.results import Kind
from ftc.settlement import queries as settlement
from ftc.statements import queries as statements
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.core import clock
from portal.files import limits
from portal.forms import DayField
from portal.records import transfers
from portal.records.models import PlannedTransfer, Resource


class TransferForm(forms.Form):
    customer = forms.ModelChoiceField(Customer.objects.none(), label="New owner", empty_label="")
    day = DayField(label="Its first day")
    why = forms.CharField(label="Reason", max_length=limits.NOTE_LENGTH)

    def __init__(self, data: Any, present: Resource) -> None:
        super().__init__(data, label_suffix="")
        others = Customer.objects.filter(simulated=present.customer.simulated).exclude(pk=present.customer_id)
        self.fields["customer"].queryset = others.order_by("name")  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class Affected:
    count: int
    cents: int
    issued: int


def _affected(staff: User, present: Resource, at: datetime) -> Affected:
    """The charges that cost something, and reach into the buyer's period."""
    ftc = charges.charges(staff).filter(resource=present, current__stop_at__gt=at)
    deviation = settlement.charges(staff, Kind.DEVIATION).filter(subject=present.name, start_at__gte=at)
    count = cents = issued = 0
    for kind, every in (("ftc", ftc), (Kind.DEVIATION, deviation)):
        rows = every.exclude(current__cents=0)
        count += rows.count()
        cents += rows.aggregate(cents=Sum("current__cents", default=0))["cents"]
        lines = statements.lines(staff).filter(kind=kind, item__in=rows.values("pk"))
        issued += lines.order_by().values("item").distinct().count()
    return Affected(count, cents, issued)


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: int) -> HttpResponse:
    staff, now = gate.staff(request.user), timezone.now()
    rows = gate.visible(staff, Resource).select_related("customer").order_by("pk")
    tenures = list(rows.filter(name=get_object_or_404(rows, pk=pk).name))
    present = tenures[-1]
    if "cancel" in request.POST:
        transfers.cancel(present.name, staff, "", now)
        return redirect(f"{request.path}?saved")
    form, context = TransferForm(request.POST if request.method == "POST" else None, present), dict[str, Any]()
    if form.is_valid():
        customer, day, why = (form.cleaned_data[name] for name in ("customer", "day", "why"))
        # It cannot be undone, so only the very owner and day that were shown are taken.
        at, shown = clock.pacific_midnight(day), f"{present.pk} {customer.pk} {day}"
        try:
            transfers.check(present, customer, at, now)
            if request.POST.get("confirm") == shown:
                transfers.transfer(present.name, customer, day, staff, why, now)
                return redirect(f"{request.path}?saved")
            context = {"shown": shown, "buyer": customer, "at": at, "affected": _affected(staff, present, at)}
        except ValidationError as error:
            form.add_error(None, error)
    plan = gate.visible(staff, PlannedTransfer).filter(name=present.name).first()
    context |= {"form": form, "present": present, "tenures": tenures, "plan": plan, "now": now}
    return render(request, "owners/transfer.html", context, status=400 if form.errors else 200)
