"""Customers and users, managed by staff."""

import unicodedata
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate, installation, once, operations, tokens
from portal.accounts.models import MANAGING_ROLES, Customer, Token, User
from portal.accounts.operations import Credentials
from portal.audit import trail
from portal.config import database
from portal.core.facts import OTHER_CUSTOMERS
from portal.files import limits
from portal.files.errors import printable
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records import queries, spelling
from portal.signin import approvers, factors, flow, links, roster, visits
from portal.web import questions

_CUSTOMERS = [
    columns.text("customer", "name", "Name"),
    columns.number("resources", "plants", "Plants and loads"),
    columns.number("users", "people", "Users"),
]
_USERS = [
    columns.text("username", "user__username", "Username"),
    columns.text("role", "user__role", "Role"),
    columns.text("customer", "user__customer", "Customer"),
    columns.text("email", "user__email", "Email"),
    Column("active", "user__is_active", "Signing in"),
    Column("second_factor", "has_factor"),
    columns.links("More"),
]


class CustomerForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_LENGTH, help_text="Just as the files spell it.")

    def __init__(self, data: Any = None, customer: Customer | None = None, **more: Any) -> None:
        super().__init__(data, **more)
        self.own = self.fields["name"].initial = customer.name if customer else None

    def clean_name(self) -> str:
        name = unicodedata.normalize("NFC", " ".join(self.cleaned_data["name"].split()))  # as a file's names are read
        if not name.isprintable():
            raise ValidationError("It holds a character that cannot be shown.")
        others = Customer.objects.exclude(name=self.own).values_list("name", flat=True)
        if name.casefold() in map(str.casefold, (OTHER_CUSTOMERS, *others)):
            raise ValidationError("That name is taken.")
        if (holder := queries.Stored().former_names().get(name.casefold(), self.own)) != self.own:
            raise ValidationError(f"That is a former name of {holder}, and files may still use it.")
        return name

    def clean(self) -> None:
        name = self.cleaned_data.get("name")
        if name and not self.own and (near := spelling.near_names([name], spelling.known_names())[name]):
            question = f"“{name}” is much like “{near}”, who is a customer already. Did you mean that one?"
            questions.ask(self, "different", question, "This is a different customer: add it")


@require_http_methods(["GET", "HEAD", "POST"])
def customers(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    staff, sent = gate.staff(request.user), request.method == "POST"
    rows = gate.visible(staff, Customer)
    with transaction.atomic() if sent else nullcontext():
        if sent:
            database.lock("shared tables")
        # The demo knows its own customers by name.
        customer = get_object_or_404(rows, pk=pk, simulated=False) if pk is not None else None
        form = CustomerForm(request.POST if sent else None, customer, label_suffix="")
        if form.is_valid():
            _name(customer, form.cleaned_data["name"], staff, timezone.now())
            outcome = "unchanged" if form.cleaned_data["name"] == form.own else "saved"
            return redirect(f"{reverse('manage-customers')}?{outcome}")
    held = Count("resources", filter=Q(resources__held_until=None), distinct=True)
    rows = rows.annotate(plants=held, people=Count("users", distinct=True)).order_by("name")
    context = {"form": form, "subject": customer, "list": Listing(request, "Customers", _CUSTOMERS, rows, size=100)}
    return pages.respond(request, "intake/customers.html", context, status=400 if form.errors else 200)


def _name(customer: Customer | None, name: str, staff: User, now: datetime) -> None:
    if not customer:
        trail.record(staff, "customer.added", name, now, customer_id=Customer.objects.create(name=name).pk)
    elif name != customer.name:
        before, after = {"name": customer.name}, {"name": name}
        trail.record(staff, "customer.renamed", name, now, before=before, after=after, customer_id=customer.pk)
        Customer.objects.filter(pk=customer.pk).update(**after)


class UserForm(forms.Form):
    username = forms.CharField(max_length=150, help_text="Letters, digits and @ . + - _ only. It cannot be changed.")
    email = forms.EmailField(required=False, max_length=254, help_text="For the invitation, resets and notices.")
    role = forms.ChoiceField(choices=lambda: [(role.value, role.label) for role in installation.roles()])
    customer = forms.ModelChoiceField(
        Customer.objects.order_by("name"),
        required=False,
        empty_label="None",
        help_text="For an operator or an analyst.",
    )
    why = forms.CharField(label="Note for the audit trail", required=False, max_length=limits.NOTE_LENGTH)
    is_active = forms.BooleanField(label="Can sign in", required=False)

    def __init__(self, data: Any, user: User | None, staff: User) -> None:
        super().__init__(data, initial={n: getattr(user, n, None) for n in self.base_fields}, label_suffix="")
        if not user:
            del self.fields["is_active"]
        # This keeps the last of the staff from locking everyone out.
        for name in ("username", *(("role", "is_active") if user == staff else ())) if user else ():
            self.fields[name].disabled = True

    def clean_username(self) -> str:
        name: str = User.normalize_username(self.cleaned_data["username"])
        if not self.fields["username"].disabled and User.objects.filter(username__iexact=name).exists():
            raise ValidationError("An account with that name already exists.")
        return name


_DONE = {
    "link": "The link is on its way, and any earlier one no longer works.",
    "withdraw": "The link no longer works.",
    "factor": "The second factor is removed, and the account is signed out everywhere.",
    "sign-out": "The account is signed out everywhere.",
    "vouch": "The account now counts as a separate person.",
}


@require_http_methods(["GET", "HEAD", "POST"])
def users(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    gate.staff(request.user)
    if once.is_repeat(request):
        return once.turn_back(request.path)
    return _users(request, get_object_or_404(User, pk=pk) if pk is not None else None)


@flow.recently
def _users(request: HttpRequest, user: User | None) -> HttpResponse:
    staff, now, made, refusal = gate.staff(request.user), timezone.now(), None, ""
    step = next((name for name in (*_DONE, "reset") if name in request.POST), None) if user else None
    form = UserForm(request.POST if request.method == "POST" and not step else None, user, staff)
    try:
        if user and step:
            if not (made := _take(step, request.POST, user, staff, now)):
                return redirect(f"{request.path}?done={step}")
        elif form.is_valid():
            given = dict(form.cleaned_data)
            why = given.pop("why")
            if user:
                operations.change_user(user, given, staff, why, now)
                outcome = "saved" if set(form.changed_data) - {"why"} else "unchanged"
                return redirect(f"{reverse('manage-users')}?{outcome}")
            with transaction.atomic():
                database.lock("usernames")
                if "invite" in request.POST:
                    links.offer(operations.add_account(**given, now=now, by=staff, why=why), staff, now, why)
                    return redirect(f"{reverse('manage-users')}?done=invite")
                made = _to_hand_over(operations.add_user(**given, now=now, by=staff, why=why, token_days=tokens.DAYS))
            form = UserForm(None, None, staff)
    except ValidationError as error:
        refusal = " ".join(error.messages)
    if made:
        once.remember(request)
    context: dict[str, object] = {
        "form": form,
        "subject": user,
        "made": made,
        "refusal": refusal,
        "done": (_DONE | {"invite": "The invitation is on its way."}).get(request.GET.get("done", "")),
    }
    if user:
        context["users"] = roster.listed(staff, now, Q(pk=user.pk))
    else:
        context["list"] = Listing(request, "Users", _USERS, roster.listed(staff, now, Q()), size=100)
    return pages.respond(request, "intake/users.html", context, status=400 if form.errors or refusal else 200)


@transaction.atomic
def _take(step: str, form: QueryDict, user: User, staff: User, now: datetime) -> Credentials | None:
    why = printable(form.get("why", ""))[: limits.NOTE_LENGTH]
    if user == staff:
        raise ValidationError("Change how you sign in under Account.")
    if step == "reset":
        return _to_hand_over(operations.reset_credentials(user, now, by=staff, why=why, token_days=tokens.DAYS))
    if step == "link":
        links.offer(user, staff, now, why)
    elif step == "withdraw":
        links.revoke(user, staff, now, why)
    elif step == "factor":
        factors.remove(user, staff, now, why)
    elif step == "sign-out":
        visits.sign_out(user, staff, now, why=why)
    else:
        approvers.vouch(user, staff, now, why, seen=str(form["vouch"]))
    return None


def _to_hand_over(made: Credentials) -> Credentials:
    """Return the credentials to show. Staff get only their own token, as a colleague's would need no second factor."""
    if made.role not in MANAGING_ROLES:
        return made
    Token.objects.filter(user__username=made.username).delete()
    return replace(made, token="")
