"""One charge's page, its download, and staff's review of it."""

from datetime import datetime

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from ftc.charges.access import signed_in
from ftc.settlement import changes, operations, queries
from ftc.settlement import evidence as settled
from ftc.settlement.models import Archive, Charge, Review, Version
from ftc.supporting import retention
from ftc.supporting.operations import GoneError
from portal.accounts import gate, installation
from portal.audit import downloads
from portal.billing.approvals import views as approvals
from portal.billing.statements import owed
from portal.documents.names import file_name
from portal.files import limits
from portal.records.models import Resource


class ReviewForm(forms.Form):
    finding = forms.ChoiceField(choices=[("stands", "The charge stands"), ("waived", "Waive the marked hours")])
    reason = forms.CharField(max_length=limits.NOTE_LENGTH, help_text="The participant sees this.")
    version = forms.IntegerField(widget=forms.HiddenInput)


@require_http_methods(["GET", "HEAD", "POST"])
def detail(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    which = get_object_or_404(gate.visible(request.user, Charge), pk=pk)
    resource = gate.visible(request.user, Resource).filter(Resource.held_at(which.start_at), name=which.subject).first()
    # Read the queue before the version, or a job that ends in between would leave an old version unmarked.
    waiting = queries.waiting(which.kind, [resource.pk] if resource else []).first()
    version, now, sent = queries.version(request.user, pk, number), timezone.now(), request.method == "POST"
    charge = version.charge
    if sent and installation.is_own():  # a review is the grid operator's decision
        raise Http404
    form = ReviewForm(request.POST if sent else None, initial={"version": version.number}, label_suffix="")
    if sent and gate.staff(request.user) and form.is_valid():
        chosen = form.cleaned_data
        change = changes.of_review(charge, chosen["version"], chosen["finding"] == "waived", chosen["reason"])
        try:
            return approvals.submit(request, change)
        except ValidationError as refusal:
            form.add_error(None, refusal)
    findings = list(gate.visible(request.user, Review).filter(charge=charge).order_by("pk"))
    relief = owed.relief(charge.kind, [charge.pk]).get(charge.pk, 0) if version.pk == charge.current_id else 0
    context = {
        "charge": charge,
        "menu_route": {"offset": "offsets", "intertie": "interties"}.get(charge.kind, ""),
        "relief": relief,
        "still_owed": version.cents - relief,
        "reviewed_hours": {hour for each in findings for hour in each.hours},
        "waived_hours": {hour for each in findings if each.waived for hour in each.hours},
        "version": version,
        "result": version.result(),
        "resource": resource if charge.kind == "deviation" else None,
        "versions": charge.versions.defer("packed_result", "packed_tables").order_by("-number")[:100],
        "waiting": waiting,
        "findings": findings,
        "unreviewed": charge.unreviewed() if version.pk == charge.current_id else [],
        "form": form if gate.is_staff(request.user) else None,
        "year": _year(version, now),
        "manifest": gate.visible(request.user, Archive)
        .filter(version=version)
        .values_list("manifest_sha256", flat=True)
        .first(),
    }
    return render(request, "settlement/charge.html", context, status=400 if sent else 200)


def _year(version: Version, now: datetime) -> retention.Availability:
    charge = version.charge
    return retention.of_item(charge.kind, charge.pk, version.number, charge.customer_id, now)


def archive(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the download of a charge's version. Raise GoneError once a customer's year is over."""
    asked = request.GET.get("version", "")
    if asked and not (asked.isascii() and asked.isdigit() and len(asked) < 10):
        raise Http404
    version = queries.version(signed_in(request), pk, int(asked) if asked else None)
    year, result = _year(version, timezone.now()), version.result()
    if year.expired and not gate.is_staff(request.user):
        raise GoneError(f"The supporting data has expired. It was available through {year.last_date}.")
    made, charge = operations.archive(version), version.charge
    name = file_name("supporting data", result.title, settled.when(result), f"version {version.number}", suffix="zip")
    response = downloads.send(
        request, name, bytes(made.data), "application/zip", charge.customer_id, charge.get_absolute_url()
    )
    response["Touchline-Manifest-SHA256"] = made.manifest_sha256
    return response


@require_GET
def supporting_data(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        return archive(request, pk)
    except GoneError as error:
        return render(request, "supporting/refused.html", {"why": str(error)}, status=410)
