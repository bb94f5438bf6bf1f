"""The list with its deadlines, and the pages of a claim, a penalty and a cost."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_safe

from ftc.charges import queries as charges
from ftc.charges.access import signed_in
from ftc.charges.checking import form_page
from ftc.notices import claim_forms, claims, cost_forms, deadlines, grants, printed, queries, steps
from ftc.notices.forms import MoneyStep, Step
from ftc.notices.models import Done, Penalty, State
from portal.accounts import gate
from portal.audit import downloads
from portal.billing import attachments, threads
from portal.billing.approvals import views as approvals
from portal.config import database
from portal.core import clock
from portal.documents.names import file_name
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.web import uploads

PAGE_SIZE = 50
takes_documents = uploads.limited(attachments.FILES * attachments.FILE_BYTES)
_COLUMNS = [
    columns.text("what", "subject", "What"),
    columns.text("customer", "subject__customer"),
    columns.text("about", "about", "About"),
    Column("recorded", "subject__created_at", "Recorded"),
    columns.text("status", "status", "Status"),
    columns.dollars("amount", "amount", "Amount"),
]


class _KindFilter(forms.Form):
    kind = forms.ChoiceField(required=False, choices=[("", "All"), *queries.KINDS.items()])


@require_safe
def notice_list(request: HttpRequest) -> HttpResponse:
    running = deadlines.running(queries.claims(request.user), queries.costs(request.user), timezone.now())
    form, only_overdue = _KindFilter(request.GET), bool(request.GET.get("overdue"))
    kept = queries.OfKind(request.user, request.GET.get("kind", ""))
    context = {
        "deadlines": [each for each in running if each.overdue or not only_overdue],
        "overdue": sum(each.overdue for each in running),
        "only_overdue": only_overdue,
        "list": Listing(
            request, "Notices", _COLUMNS, kept.rows, form=form, size=PAGE_SIZE, quick=kept, keeps=["overdue"]
        ),
    }
    return pages.respond(request, "notices/list.html", context)


@takes_documents
@form_page
def claim_new(request: HttpRequest, pk: int) -> HttpResponse:
    charge = get_object_or_404(charges.charges(request.user), pk=pk)
    return _page(request, "notices/claim_new.html", charge, [claim_forms.Notify], {"charge": charge})


@takes_documents
@form_page
def claim_detail(request: HttpRequest, pk: int) -> HttpResponse:
    claim = get_object_or_404(queries.claims(request.user), pk=pk)
    version = claims.version(claim)
    if claim.is_open:  # a corrected order moves its window
        claim.window_at = claims.window_at(version, claim.order_name) or claim.window_at
    context = {
        "claim": claim,
        "version": version,
        "cut_back": claim.state == State.GRANTED and grants.is_cut_back(claim),
        "owed": grants.owed(version.charge, timezone.now()),
        "deadlines": deadlines.running(
            queries.claims(request.user).filter(pk=pk), queries.costs(request.user).none(), timezone.now()
        ),
    }
    if gate.is_staff(request.user) and claim.waiting_grant:
        context |= {"proposal": claims.described(claim), "objection": claims.objection(gate.staff(request.user), claim)}
    return _page(request, "notices/claim.html", claim, claim_forms.STEPS, context)


@form_page
def penalty_new(request: HttpRequest) -> HttpResponse:
    gate.staff(request.user)
    return _page(request, "notices/new.html", None, [cost_forms.SelfReport], {})


@form_page
def penalty_detail(request: HttpRequest, pk: int) -> HttpResponse:
    penalty = get_object_or_404(gate.visible(request.user, Penalty), pk=pk)
    costs = queries.costs(request.user).filter(penalty=penalty).order_by("pk")
    assigned = sum(cost.amount or 0 for cost in costs if not cost.withdrawn)
    context = {
        "penalty": penalty,
        "costs": costs,
        "borne": None if penalty.amount is None else penalty.amount - assigned,
        "today": clock.pacific_date(timezone.now()),
    }
    return _page(request, "notices/penalty.html", penalty, cost_forms.PENALTY_STEPS, context)


@takes_documents
@form_page
def measure_new(request: HttpRequest) -> HttpResponse:
    gate.staff(request.user)
    return _page(request, "notices/new.html", None, [cost_forms.RecordMeasure], {})


@takes_documents
@form_page
def cost_detail(request: HttpRequest, pk: int) -> HttpResponse:
    cost, now = get_object_or_404(queries.costs(request.user), pk=pk), timezone.now()
    year = deadlines.availability(cost, now)
    context = {
        "cost": cost,
        "charge": charges.every_charge(request.user).filter(pk=cost.charge_id or 0).first(),
        "year": year,
        "documents_gone": year.expired and not gate.is_staff(request.user),
        "deadlines": deadlines.running(
            queries.claims(request.user).none(), queries.costs(request.user).filter(pk=pk), now
        ),
    }
    return _page(request, "notices/cost.html", cost, cost_forms.COST_STEPS, context)


@require_GET
def as_pdf(request: HttpRequest, pk: int, of: Callable[[gate.Viewer], QuerySet[Any]]) -> HttpResponse:
    subject = get_object_or_404(of(request.user), pk=pk)
    name, link = file_name(str(subject), suffix="pdf"), subject.get_absolute_url()
    return downloads.send(request, name, printed.as_pdf(subject), "application/pdf", subject.customer_id, link)


@require_GET
def document(request: HttpRequest, pk: int) -> HttpResponseBase:
    found, now = get_object_or_404(queries.documents(request.user), pk=pk), timezone.now()
    cost, subject = found.entry.cost, found.entry.cost or found.entry.claim
    assert subject
    if cost and not gate.is_staff(request.user) and (year := deadlines.availability(cost, now)).expired:
        assert year.last_date
        why = f"This has expired. It was available through {steps.day(year.last_date)}, one year from the notice."
        return render(request, "supporting/refused.html", {"why": why}, status=410)
    return threads.download(request, found, subject)


def _page(
    request: HttpRequest, template: str, subject: Any, kinds: Sequence[type[Step]], context: dict[str, Any]
) -> HttpResponse:
    """Show the steps that are offered, or take the one that was posted."""
    user, now = signed_in(request), timezone.now()
    posted = request.POST.get("step") if request.method == "POST" else None
    every = [kind(subject, user, now, *((request.POST, request.FILES) if kind.key == posted else ())) for kind in kinds]
    offered, status = [step for step in every if step.offered()], 200
    if request.method == "POST":
        step = next((each for each in offered if each.key == posted), None)
        if path := _take(request, step):
            return redirect(path)
        status = 400 if step else 409
        if subject:
            subject.refresh_from_db()  # a refused step may have changed it in memory
    entries = (
        subject.entries.select_related("author").prefetch_related("documents") if hasattr(subject, "entries") else ()
    )
    context |= {"steps": offered, "entries": entries, "stale": status == 409}
    return render(request, template, context, status=status)


def _take(request: HttpRequest, step: Step | None) -> str | None:
    """Return where to go next, if this form has now been acted on or was before."""
    once = f"form {request.user.pk} {request.POST.get('once', '')[:40]!a}"[:120]
    # The approval rule opens its own transactions, so a lock that outlasts them makes a second click wait.
    with database.held(f"notices-form-{request.user.pk}", wait=True):
        if done := Done.objects.filter(key=once).first():
            return done.path
        if not (step and step.is_valid()):
            return None
        try:
            if isinstance(step, MoneyStep):
                path = approvals.submit(request, step.change())["Location"]
                return Done.objects.create(key=once, path=path).path
            with transaction.atomic():
                steps.lock()
                made = step.save()
                return Done.objects.create(key=once, path=made.get_absolute_url() if made else request.path).path
        except ValidationError as error:
            step.add_error(None, error)
            return None
