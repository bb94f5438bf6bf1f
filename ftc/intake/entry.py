"""A phoned order, and a plant, entered by hand. Each goes through the files' own reader and store."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.charges.fields import MomentField, QuickSelect
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.core import units
from portal.core.facts import Cause, Link, OrderKind, ResourceKind
from portal.files import folder, limits, rows
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import Reading
from portal.files.schema import SCHEMAS
from portal.records import operations, queries
from portal.records.models import Order, Resource


def _choice(kind: type[StrEnum], **more: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", ""), *((each.value, each.replace("_", " ")) for each in kind)], **more)


def _mw(label: str, **more: Any) -> forms.DecimalField:
    return forms.DecimalField(label=label, decimal_places=3, min_value=0, max_value=limits.MW, **more)


class RowForm(forms.Form):
    def store(self, table: str, row: dict[str, Any], staff: User, *, move: bool = False) -> bool:
        """If the reader refuses the row, its problems become the form's."""
        now, why = timezone.now(), row.pop("reason")
        row = {name: value.isoformat() if isinstance(value, datetime) else value for name, value in row.items()}
        reading = Reading(queries.Stored(move_resources=move, now=now))
        try:
            folder.read_table(table, rows.from_records(table, [row], SCHEMAS[table], Options(decimal="point")), reading)
            operations.store(reading.dataset, f"entered by {staff}", now, by=staff, why=why)
        except InputError as error:
            for problem in error.problems:
                cause = problem.cause.replace("load this file with --move-resources", "tick the box")
                self.add_error(
                    problem.column if problem.column in self.fields else None, f"{cause[0].upper()}{cause[1:]}."
                )
        return not self.errors


class OrderForm(RowForm):
    resource = forms.ChoiceField()
    order_id = forms.CharField(label="Order id", max_length=limits.NAME_LENGTH, help_text="As in the dispatcher's log.")
    kind = _choice(OrderKind)
    cause = _choice(Cause, required=False)
    mw = _mw("MW")
    issued_at = MomentField(label="Time of the call")
    start = MomentField(label="From")
    stop = MomentField(label="To", required=False, help_text="Blank means until released.")
    issuer = forms.CharField(label="Dispatcher", max_length=limits.NAME_LENGTH)
    tag_id = forms.CharField(label="Tag", required=False, help_text="For a curtailment.")
    approved_at = MomentField(label="Approved", required=False, help_text="For a curtailment.")
    reason = forms.CharField(label="Note for the audit trail", required=False, max_length=limits.NOTE_LENGTH)


def _phoned(staff: User) -> Any:
    return gate.visible(staff, Order).filter(channel="phone").select_related("resource")


@require_http_methods(["GET", "HEAD", "POST"])
def order_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    staff = gate.staff(request.user)
    row = get_object_or_404(_phoned(staff), pk=pk) if pk else None
    order = row.fact(row.resource.name) if row else None
    initial: dict[str, Any] = {"issued_at": timezone.now().replace(second=0, microsecond=0)}
    if order:
        step = order.steps[-1]
        initial = {name: getattr(order, name, None) for name in OrderForm.base_fields}
        initial |= {"start": step.start, "stop": step.stop, "mw": units.mw(step.kw)}
    form = OrderForm(request.POST if request.method == "POST" else None, initial=initial, label_suffix="")
    names = gate.visible(staff, Resource).filter(held_until=None).order_by("name").values_list("name", "name")
    form.fields["resource"] = forms.ChoiceField(choices=[("", ""), *names], widget=QuickSelect)
    for name in ("resource", "order_id") if order else ():
        form.fields[name].disabled = True
    if form.is_valid():
        given = form.cleaned_data
        if order and len(order.steps) > 1:
            form.add_error(None, "This order has several steps. Correct it by uploading all of them.")
        elif not order and Order.objects.filter(
            resource__name=given["resource"], name=" ".join(given["order_id"].split())
        ):
            form.add_error("order_id", "That resource has an order with this id. To change it, open it below.")
        elif form.store("orders", given | {"channel": "phone"}, staff):
            return redirect(f"{reverse('phoned-orders')}?saved")
    context = {"form": form, "order": order, "orders": _phoned(staff).order_by("-is_open", "-start_at")[:50]}
    return render(request, "intake/orders.html", context, status=400 if form.errors else 200)


class PlantForm(RowForm):
    resource = forms.CharField(label="Name", max_length=limits.NAME_LENGTH)
    customer = forms.ChoiceField()
    kind = _choice(ResourceKind)
    capacity_mw = _mw("Capacity, MW", required=False)
    link = _choice(Link, required=False)
    inc_allocation_mw = _mw("INC allocation, MW", required=False)
    dec_allocation_mw = _mw("DEC allocation, MW", required=False)
    group = forms.CharField(required=False, max_length=limits.NAME_LENGTH)
    reason = forms.CharField(label="Note for the audit trail", required=False, max_length=limits.NOTE_LENGTH)


@require_http_methods(["GET", "HEAD", "POST"])
def plant_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    staff = gate.staff(request.user)
    plants = (
        gate.visible(staff, Resource)
        .filter(held_until=None)
        .select_related("customer")
        .order_by("customer__name", "name")
    )
    plant, initial = get_object_or_404(plants, pk=pk) if pk else None, dict[str, Any]()
    if plant:
        initial = {
            "resource": plant.name,
            "customer": plant.customer.name,
            "kind": plant.kind,
            "link": plant.link,
            "group": plant.group,
        }
        initial |= {
            f"{n}_mw": units.mw_json(getattr(plant, f"{n}_kw"))
            for n in ("capacity", "inc_allocation", "dec_allocation")
        }
    form = PlantForm(request.POST if request.method == "POST" else None, initial=initial, label_suffix="")
    customers = gate.visible(staff, Customer).order_by("name").values_list("name", "name")
    form.fields["customer"] = forms.ChoiceField(choices=[("", ""), *customers], widget=QuickSelect)
    if plant:
        form.fields["resource"].disabled = True
        form.fields["move"] = forms.BooleanField(
            label="The stored customer is a mistake: move all its history", required=False
        )
    if form.is_valid():
        given = dict(form.cleaned_data)
        if not plant and plants.filter(name__iexact=" ".join(given["resource"].split())).exists():
            form.add_error("resource", "There is one of that name. To change it, open it below.")
        elif erased := [name for name, value in initial.items() if value and given[name] in (None, "")]:
            form.add_error(erased[0], "A stored value can be replaced, but not erased.")
        elif form.store("resources", given, staff, move=given.pop("move", False)):
            return redirect(f"{reverse('manage-plants')}?saved")
    context = {"form": form, "plant": plant, "plants": [(each.pk, each.fact()) for each in plants]}
    return render(request, "intake/plants.html", context, status=400 if form.errors else 200)
