"""The list of claims, the form that drafts a letter, and a claim's page."""

from datetime import date
from typing import NamedTuple

from django.db.models import Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_safe

from ftc.charges import ftc_kind
from ftc.charges import queries as charges
from ftc.charges.access import customers_user, signed_in
from ftc.charges.checking import form_page
from ftc.charges.models import Outcome
from ftc.claims import deadlines, matters, operations, queries, workflow
from ftc.claims.draft_forms import FORMS
from ftc.claims.matters import Matter
from ftc.claims.models import OPEN, Claim, File, Kind, State, Step
from ftc.claims.step_forms import OFFERED, StepForm
from ftc.invoices import queries as invoices
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.billing import threads
from portal.billing.disputes.views import takes_attachments
from portal.billing.statements.models import Line
from portal.billing.statements.operations import RefusedError
from portal.core import clock
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 50
_COLUMNS = [
    columns.text("number", "claim__number", "Number"),
    Column("kind", "claim__kind"),
    columns.text("customer", "claim__customer"),
    columns.text("about", "claim__subject", "About"),
    columns.text("reference", "claim__reference"),
    columns.text("state", "claim__state", "State"),
    Column("deadline", lambda row: row.due[0].due_date if row.due else None, "Deadline"),
    columns.dollars("claimed", "claim__cents", "Claimed"),
    columns.dollars("recovered", lambda row: row.claim.recovered_cents if row.claim.sent_date else None, "Recovered"),
]


class _Row(NamedTuple):
    claim: Claim
    due: list[deadlines.Deadline]


@require_safe
def claim_list(request: HttpRequest) -> HttpResponse:
    now, claims = timezone.now(), queries.claims(request.user)
    rows = [_Row(each, deadlines.running(each, now) if each.state in OPEN else []) for each in claims]
    rows.sort(key=lambda row: row.due[0].due_date if row.due else date.max)
    context = {
        "list": Listing(request, "Claims", _COLUMNS, rows, size=PAGE_SIZE),
        "sums": queries.sent(request.user).aggregate(claimed=Sum("cents"), recovered=Sum("recovered_cents")),
    }
    return pages.respond(request, "claims/list.html", context)


def _kind(request: HttpRequest, *possible: Kind) -> Kind:
    """Return the kind that is asked for. The grid operator's portal has its own pages for all but a dispute."""
    asked = request.GET.get("kind", Kind.DISPUTE)
    if asked not in (possible if installation.is_own() else [Kind.DISPUTE]):
        raise Http404
    return Kind(asked)


def _of_charge(user: User, pk: int, kind: Kind) -> Matter:
    charge = get_object_or_404(charges.charges(user).exclude(current__outcome=Outcome.VOIDED), pk=pk)
    return matters.of_charge(user, charge, kind)


@form_page
def from_invoice(request: HttpRequest, pk: int) -> HttpResponse:
    user, kind = customers_user(request), _kind(request, Kind.DATA, Kind.DISPUTE)
    return _drafting(request, matters.of_invoice(user, get_object_or_404(invoices.invoices(user), pk=pk), kind))


@form_page
def from_charge(request: HttpRequest, pk: int) -> HttpResponse:
    return _drafting(request, _of_charge(customers_user(request), pk, _kind(request, *Kind)))


@form_page
def redraft(request: HttpRequest, pk: int) -> HttpResponse:
    user = customers_user(request)
    claim = get_object_or_404(queries.claims(user), pk=pk)
    if claim.state == State.DRAFT and claim.charge_id:
        return _drafting(request, _of_charge(user, claim.charge_id, Kind(claim.kind)), claim)
    if claim.state == State.DRAFT and (invoice := queries.invoice_of(user, claim)):
        return _drafting(request, matters.of_invoice(user, invoice, Kind(claim.kind)), claim)
    return redirect(claim)


def _drafting(request: HttpRequest, matter: Matter, again: Claim | None = None) -> HttpResponse:
    user, now, is_post = signed_in(request), timezone.now(), request.method == "POST"
    typed = again.typed if again else _last_addresses(user, matter)
    form = FORMS[matter.case.kind](request.POST if is_post else None, user, matter, now, typed)
    try:
        if form.is_valid():
            return redirect(operations.draft(user, matter, form.draft(), now, again))
    except RefusedError as refusal:
        form.add_error(None, str(refusal))
    others = queries.in_month(user, matter.customer.pk, matter.plant, matter.month).exclude(kind=Kind.DATA)
    context = {
        "matter": matter,
        "form": form,
        "again": again,
        "twin": None if again else operations.open_claim(user, matter),
        "others": others.exclude(pk=again.pk) if again else others,
        "is_on_statement": _is_on_statement(user, matter.customer.pk, matter.plant, matter.month),
    }
    return render(request, "claims/draft.html", context, status=400 if is_post else 200)


def _last_addresses(user: User, matter: Matter) -> dict[str, str]:
    last = queries.claims(user).filter(customer=matter.customer, events__author=user, events__step=Step.DRAFTED).first()
    return {name: last.typed[name] for name in ("to", "signed")} if last else {}


def _is_on_statement(user: User, customer_id: int, plant: str, month: date) -> bool:
    start, stop = clock.pacific_month(month)
    lines = gate.visible(user, Line).filter(kind=ftc_kind.KEY, statement__customer=customer_id)
    return lines.filter(start_at__gte=start, start_at__lt=stop, **{"resource": plant} if plant else {}).exists()


@takes_attachments
@form_page
def claim_detail(request: HttpRequest, pk: int) -> HttpResponse:
    user, now = signed_in(request), timezone.now()
    claim, posted, error = get_object_or_404(queries.claims(user), pk=pk), None, ""
    events = list(queries.events(user, claim))
    try:
        if undone := next((each for each in events if str(each.pk) == request.POST.get("undo")), None):
            operations.undo(user, undone, now)
            return redirect(claim)
        if request.POST.get("step") in OFFERED:
            posted = StepForm(claim, Step(request.POST["step"]), now, request.POST, request.FILES)
            if posted.is_valid():
                posted.save(user)
                return redirect(claim)
    except RefusedError as refusal:
        error = str(refusal)
    allowed, standing = workflow.allowed(user, claim), workflow.standing(events)
    forms = {step: StepForm(claim, step, now) for step in OFFERED if step in allowed}
    invoice = None if claim.charge_id else queries.invoice_of(user, claim)
    context = {
        "claim": claim,
        "invoice": invoice,
        "letter": [each for each in events if each.step == Step.DRAFTED][-1],
        "events": [
            (
                each,
                each in standing or each.step == Step.UNDONE,
                each in standing and workflow.may_undo(user, claim, each),
            )
            for each in events
        ],
        "forms": (forms | {posted.step: posted} if posted else forms).values(),
        "may_redraft": Step.DRAFTED in allowed and bool(invoice or (claim.charge and _stands(user, claim.charge.pk))),
        "deadlines": deadlines.running(claim, now),
        "changes": queries.changes(user, claim, invoice),
        "is_on_statement": _is_on_statement(user, claim.customer_id, claim.plant, claim.month),
        "error": error,
    }
    return render(request, "claims/detail.html", context, status=400 if request.method == "POST" else 200)


def _stands(user: User, charge_id: int) -> bool:
    return charges.charges(user).filter(pk=charge_id).exclude(current__outcome=Outcome.VOIDED).exists()


@require_GET
def claim_file(request: HttpRequest, pk: int, file_id: int) -> HttpResponse:
    claim = get_object_or_404(queries.claims(request.user), pk=pk)
    found = get_object_or_404(File, pk=file_id, event__in=queries.events(request.user, claim))
    return threads.download(request, found, claim)
