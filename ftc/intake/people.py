"""Customers and users, managed by staff."""

import unicodedata
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal import database
from portal.accounts import gate, operations, tokens
from portal.accounts.models import Customer, Role, User
from portal.audit import trail
from portal.core.facts import OTHER_CUSTOMERS
from portal.files import limits


class CustomerForm(forms.Form):
    name = forms.CharField(max_length=limits.NAME_LENGTH, help_text="Just as the files spell it. It cannot be changed.")

    def clean_name(self) -> str:
        name = unicodedata.normalize("NFC", " ".join(self.cleaned_data["name"].split()))  # as a file's names are read
        if not name.isprintable():
            raise ValidationError("It holds a character that cannot be shown.")
        if name.casefold() in map(str.casefold, (OTHER_CUSTOMERS, *Customer.objects.values_list("name", flat=True))):
            raise ValidationError("That name is taken.")
        return name


@require_http_methods(["GET", "HEAD", "POST"])
def customers(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    form = CustomerForm(request.POST if request.method == "POST" else None, label_suffix="")
    if form.is_bound:
        with transaction.atomic():
            database.lock("shared tables")
            if form.is_valid():
                made = Customer.objects.create(name=form.cleaned_data["name"])
                trail.record(staff, "customer.added", made.name, timezone.now(), customer_id=made.pk)
                return redirect(f"{reverse('manage-customers')}?saved")
    counts = {"plants": Count("resources", distinct=True), "people": Count("users", distinct=True)}
    context = {"form": form, "customers": gate.visible(staff, Customer).annotate(**counts).order_by("name")}
    return render(request, "intake/customers.html", context, status=400 if form.errors else 200)


class UserForm(forms.Form):
    username = forms.CharField(max_length=150)
    role = forms.ChoiceField(choices=Role.choices)
    customer = forms.ModelChoiceField(Customer.objects.order_by("name"), required=False, empty_label="None")
    email = forms.EmailField(required=False, max_length=254)
    is_active = forms.BooleanField(label="Can sign in", required=False)
    why = forms.CharField(label="Note for the audit trail", required=False, max_length=limits.NOTE_LENGTH)

    def __init__(self, data: Any, user: User | None, staff: User) -> None:
        super().__init__(data, initial={n: getattr(user, n, None) for n in self.base_fields}, label_suffix="")
        if not user:
            del self.fields["is_active"]
        # So that the last of the staff cannot lock everyone out.
        for name in ("username", *(("role", "is_active") if user == staff else ())) if user else ():
            self.fields[name].disabled = True


@require_http_methods(["GET", "HEAD", "POST"])
def users(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    staff, now, made = gate.staff(request.user), timezone.now(), None
    user = get_object_or_404(User, pk=pk) if pk else None
    form = UserForm(request.POST if request.method == "POST" else None, user, staff)
    if form.is_valid():
        given = dict(form.cleaned_data)
        why = given.pop("why")
        try:
            if not user:
                made = operations.add_user(**given, now=now, by=staff, why=why, token_days=tokens.DAYS)
                form = UserForm(None, None, staff)
            elif "reset" in request.POST and user != staff:
                made = operations.reset_credentials(user, now, by=staff, why=why, token_days=tokens.DAYS)
            else:
                operations.change_user(user, given, staff, why, now)
                return redirect(f"{reverse('manage-users')}?saved")
        except ValidationError as error:
            form.add_error(None, " ".join(error.messages))
    everyone = User.objects.select_related("customer").order_by("-is_active", "username")
    context = {"form": form, "subject": user, "made": made, "users": everyone}
    return render(request, "intake/users.html", context, status=400 if form.errors else 200)
