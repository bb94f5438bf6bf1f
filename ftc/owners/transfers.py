"""Staff's page for a resource's owners, and for recording a new one."""

from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.charges import transfers as charges
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.billing.approvals import effects
from portal.billing.approvals import operations as approvals
from portal.core import clock
from portal.files import limits
from portal.records import transfers
from portal.records.models import PlannedTransfer, Resource
from portal.web.forms import DayField


class TransferForm(forms.Form):
    customer = forms.ModelChoiceField(Customer.objects.none(), label="New owner", empty_label="")
    day = DayField(label="Its first day")
    why = forms.CharField(label="Reason", max_length=limits.NOTE_LENGTH)

    def __init__(self, data: Any, present: Resource) -> None:
        super().__init__(data, label_suffix="")
        others = Customer.objects.filter(simulated=present.customer.simulated).exclude(pk=present.customer_id)
        self.fields["customer"].queryset = others.order_by("name")  # type: ignore[attr-defined]


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: int) -> HttpResponse:
    staff, now = gate.staff(request.user), timezone.now()
    rows = gate.visible(staff, Resource).select_related("customer").order_by("pk")
    tenures = list(rows.filter(name=get_object_or_404(rows, pk=pk).name))
    present = tenures[-1]
    if "cancel" in request.POST:
        cancelled = transfers.cancel(present.name, staff, "", now)
        return redirect(f"{request.path}?{'saved' if cancelled else 'no-plan'}")
    form, context = TransferForm(request.POST if request.method == "POST" else None, present), dict[str, Any]()
    if form.is_valid():
        customer, day, why = (form.cleaned_data[name] for name in ("customer", "day", "why"))
        change = charges.change(present, customer, day, why)
        try:
            if seen := request.POST.get("confirm"):
                # It cannot be undone, so only the very owner, day and figures that were shown are taken.
                with suppress(approvals.StaleError):
                    effects.catch_up(now)
                    asked = approvals.propose(staff, change, now, seen)
                    return redirect(f"{request.path}?saved" if asked.is_done else asked)
            effect = effects.rehearse(lambda: charges.perform(staff, change.details, now), now, change.customers)
            context = {"shown": effect.seen, "effect": effect.shown(), "stale": bool(seen)}
            context |= {"buyer": customer, "at": clock.pacific_midnight(day)}
        except ValidationError as error:
            form.add_error(None, error)
    plan = gate.visible(staff, PlannedTransfer).filter(name=present.name).first()
    context |= {"form": form, "present": present, "tenures": tenures, "plan": plan, "now": now}
    return render(request, "owners/transfer.html", context, status=400 if form.errors else 200)
