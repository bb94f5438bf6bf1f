"""A user's own account."""

from typing import Any

from django import forms
from django.contrib.auth.views import PasswordChangeView
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from portal.accounts import gate, operations
from portal.accounts.models import Role, User


class AccountForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = User
        fields = ["email"]
        help_texts = {"email": "Where notices, alerts and password resets go. Leave it blank for none."}


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    return redirect(
        {Role.OPERATOR: "advisor", Role.FEED: "charges"}.get(Role(gate.signed_in(request.user).role), "today")
    )


@require_http_methods(["GET", "HEAD", "POST"])
def account(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(pk=request.user.pk or 0)
    form = AccountForm(request.POST if request.method == "POST" else None, instance=user)
    if form.is_valid():
        operations.set_email(user, form.cleaned_data["email"], timezone.now())
        return redirect(f"{reverse('account')}?saved")
    return render(request, "accounts/account.html", {"form": form}, status=400 if form.errors else 200)


class PasswordView(PasswordChangeView):
    template_name = "accounts/password.html"

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        operations.password_changed(form.user, timezone.now())
        return super().form_valid(form)
