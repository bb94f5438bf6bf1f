"""Staff's page for which customers and plants a user may see."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate, grants
from portal.accounts.models import CUSTOMER_ROLES, Customer, User
from portal.files import limits
from portal.records.models import Resource


class GrantForm(forms.Form):
    agent_for = forms.ModelMultipleChoiceField(
        Customer.objects.none(), label="Also works for", required=False, widget=forms.CheckboxSelectMultiple
    )
    reach = forms.ChoiceField(
        label="Sees",
        widget=forms.RadioSelect,
        choices=[("all", "All that its customers have"), ("some", "Only the plants ticked below")],
    )
    plants = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    why = forms.CharField(label="Note for the audit trail", required=False, max_length=limits.NOTE_LENGTH)

    def __init__(self, data: Any, user: User) -> None:
        initial = {"agent_for": user.agent_for, "plants": user.plants, "reach": "some" if user.plants else "all"}
        super().__init__(data, initial=initial, label_suffix="")
        assert user.customer
        self.user, alike = user, Customer.objects.filter(simulated=user.customer.simulated).order_by("name")
        self.fields["agent_for"].queryset = alike.exclude(pk=user.customer.pk)  # type: ignore[attr-defined]
        # List plants only for the customers that the user has or is being given. All would be too many to read.
        asked = [pk for pk in (data.getlist("agent_for") if data else ()) if pk.isdecimal() and len(pk) < 18]
        rows = Resource.objects.filter(customer__in=[*user.customer_ids, *asked]).order_by("customer__name", "name")
        labels = {name: f"{name}, {customer}" for name, customer in rows.values_list("name", "customer__name")}
        self.fields["plants"].choices = list(labels.items())  # type: ignore[attr-defined]

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        if given["reach"] == "some" and not given["plants"]:
            raise ValidationError({"plants": "Tick at least one, or let it see everything."})
        if given["reach"] == "all" and given["plants"]:
            raise ValidationError({"reach": "Some plants are ticked. Untick them, or choose to show only those."})
        theirs = Resource.objects.filter(customer__in=[self.user.customer, *given["agent_for"]])
        if strays := set(given["plants"]) - set(theirs.values_list("name", flat=True)):
            raise ValidationError({"plants": f"{min(strays)} belongs to a customer that it would not work for."})


@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest, pk: int) -> HttpResponse:
    staff, user = gate.staff(request.user), get_object_or_404(User, pk=pk, role__in=CUSTOMER_ROLES)
    form = GrantForm(request.POST if request.method == "POST" else None, user)
    if form.is_valid():
        given = form.cleaned_data
        try:
            grants.grant(user, given["agent_for"], given["plants"], staff, given["why"], timezone.now())
            outcome = "saved" if {"agent_for", "plants"} & {*form.changed_data} else "unchanged"
            return redirect(f"{request.path}?{outcome}")
        except ValidationError as error:
            form.add_error(None, error)
    context = {"form": form, "subject": user, "seen": gate.visible(user, Resource).order_by("name")}
    return render(request, "owners/grants.html", context, status=400 if form.errors else 200)
