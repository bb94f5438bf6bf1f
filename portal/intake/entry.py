"""A phoned order, and a plant, entered by hand. Each goes through the files' own reader and store."""

from collections.abc import Callable
from enum import StrEnum
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals import views
from portal.billing.approvals.queries import requests
from portal.core import units
from portal.core.facts import Cause, Link, OrderKind, ResourceKind
from portal.files import limits
from portal.intake import entered
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records.models import Order, Resource
from portal.web.forms import LongSelect, MomentField

_ORDERS = [
    columns.text("order", "name", "Order"),
    columns.text("resource", "resource__name", "Resource"),
    Column("kind", "kind"),
    columns.text("dispatcher", "issuer"),
    Column("issued", "issued_at"),
    Column("start", "start_at", "From"),
    Column("stop", lambda each: None if each.is_open else each.stop_at, "To", "stop_at"),
]
_PLANTS = [
    columns.text("resource", "name", "Name"),
    columns.text("customer", "customer__name", "Customer"),
    columns.text("kind", "kind", "Kind"),
    columns.thousandths("capacity_mw", "capacity_kw"),
    columns.text("link", "link", "Link"),
    columns.text("group", "group", "Group"),
    columns.links("History"),
]


def _choice(kind: type[StrEnum], **more: Any) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", ""), *((each.value, each.replace("_", " ")) for each in kind)], **more)


def _mw(label: str, **more: Any) -> forms.DecimalField:
    return forms.DecimalField(label=label, decimal_places=3, min_value=0, max_value=limits.MW, **more)


class RowForm(forms.Form):
    seen = forms.IntegerField(required=False, widget=forms.HiddenInput)  # the import whose values the form showed

    def clean(self) -> None:
        """Refuse a form that was opened before a correction. It sends every value, and so would undo the correction."""
        if self.cleaned_data.get("seen") not in (None, self.initial.get("seen")):
            raise ValidationError("Not saved: this was changed after you opened it. Open it again from the list below.")

    def store(self, table: str, row: dict[str, Any], staff: User, *, move: bool = False) -> bool:
        """Put the row to the approval rule with no preview. If it is refused, its problems become the form's."""
        change = entered.change(table, row, f"Store a row of {table} for {row['resource']}", move=move)
        self.submit(lambda: redirect(approvals.propose(staff, change, timezone.now())), "/")
        return not self.errors

    def submit(self, send: Callable[[], HttpResponse], back: str) -> HttpResponse | None:
        """Return where to go once the row is sent, or None if it is refused. Its problems then become the form's."""
        try:
            return send()
        except entered.UnchangedError:
            return redirect(f"{back}?unchanged")
        except ValidationError as refusal:
            by_column = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
            for column, causes in by_column.items():
                self.add_error(column if column in self.fields else None, ValidationError(causes))
        return None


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
    if row and order:
        step = order.steps[-1]
        initial = {name: getattr(order, name, None) for name in OrderForm.base_fields}
        initial |= {"start": step.start, "stop": step.stop, "mw": units.mw(step.kw), "seen": row.origin_id}
    form = OrderForm(request.POST if request.method == "POST" else None, initial=initial, label_suffix="")
    names = gate.visible(staff, Resource).filter(held_until=None).order_by("name").values_list("name", "name")
    form.fields["resource"] = forms.ChoiceField(choices=[("", ""), *names], widget=LongSelect)
    for name in ("resource", "order_id") if order else ():
        form.fields[name].disabled = True
    if form.is_valid():
        given = form.cleaned_data | {"channel": "phone"}
        _check_order(form, row)
        if not form.errors and (response := form.submit(lambda: _give(staff, given, row), reverse("phoned-orders"))):
            return response
    stored = request.GET.get("request", "")
    context = {
        "form": form,
        "order": order,
        "row": row,
        "list": Listing(request, "Phoned orders", _ORDERS, _phoned(staff).order_by("-is_open", "-start_at")),
        "stored": requests(staff).filter(action=entered.ORDER, pk=stored).first() if _is_id(stored) else None,
    }
    return pages.respond(request, "intake/orders.html", context, status=400 if form.errors else 200)


def _is_id(text: str) -> bool:
    return text.isdecimal() and len(text) < 18


def _check_order(form: OrderForm, row: Order | None) -> None:
    """Refuse what would replace more of an order than the form shows."""
    given = form.cleaned_data
    same = Order.objects.filter(resource__name=given["resource"], name=" ".join(given["order_id"].split()))
    if not row:
        if same.exists():
            form.add_error("order_id", "That resource has an order with this id. To change it, open it below.")
    elif len(row.steps) > 1:
        form.add_error(None, "This order has several steps. Correct it by uploading all of them.")
    elif same.count() > 1:
        form.add_error(None, "This order runs across a change of owner. Correct it by uploading the whole of it.")
    elif row.resource.held_until and not (row.is_open or given["stop"]):
        form.add_error("stop", f"It cannot be reopened, because {row.resource} has changed owner since.")


def _give(staff: User, given: dict[str, Any], row: Order | None) -> HttpResponse:
    """Store the order at once. The dispatcher goes back to an empty form, and is told there what it moved."""
    summary = f"{'Change' if row else 'Enter'} the phoned order {given['order_id']} of {given['resource']}"
    back = reverse("phoned-orders")
    done = approvals.propose(staff, entered.change("orders", given, summary, back), timezone.now())
    return redirect(f"{back}?saved&request={done.pk}" if done.effect.get("count") else f"{back}?saved")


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
            "seen": plant.origin_id,
        }
        initial |= {
            f"{n}_mw": units.mw_json(getattr(plant, f"{n}_kw"))
            for n in ("capacity", "inc_allocation", "dec_allocation")
        }
    form = PlantForm(request.POST if request.method == "POST" else None, initial=initial, label_suffix="")
    customers = gate.visible(staff, Customer).order_by("name").values_list("name", "name")
    choices = [*customers] if len(customers) == 1 else [("", ""), *customers]
    form.fields["customer"] = forms.ChoiceField(choices=choices, widget=LongSelect)
    if plant:
        form.fields["resource"].disabled = True
        form.fields["move"] = forms.BooleanField(
            label="The stored customer is a mistake: move all its history", required=False
        )
    if form.is_valid():
        given = dict(form.cleaned_data)
        if not plant and plants.filter(name__iexact=" ".join(given["resource"].split())).exists():
            form.add_error("resource", "There is one of that name. To change it, open it below.")
        elif erased := [
            name for name, value in initial.items() if value and name != "seen" and given[name] in (None, "")
        ]:
            form.add_error(erased[0], "A stored value can be replaced, but not erased.")
        else:
            back, summary = reverse("manage-plants"), _plant_summary(form, plant)
            change = entered.change("resources", given, summary, request.path, move=given.get("move", False))
            if response := form.submit(lambda: views.submit(request, change, done=f"{back}?saved"), back):
                return response
    context = {"form": form, "plant": plant, "list": Listing(request, "Plants and loads", _PLANTS, plants, size=100)}
    return pages.respond(request, "intake/plants.html", context, status=400 if form.errors else 200)


def _plant_summary(form: PlantForm, plant: Resource | None) -> str:
    given = form.cleaned_data
    if not plant:
        return f"Add {given['resource']} to {given['customer']}"
    changed = [
        f"{form[name].label}: {form.initial[name] or 'none'} to {given[name]}"
        for name in form.changed_data
        if name in form.initial and name != "seen" and str(form.initial[name]) != str(given[name])
    ]
    moves = ", with all its history" if given["customer"] != plant.customer.name else ""
    return f"Change {plant}{moves} ({'; '.join(changed)})"
