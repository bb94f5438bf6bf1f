"""The pages that void records, undo a void, and list voids and waivers."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from portal.accounts import gate
from portal.accounts.models import Role, User
from portal.billing.approvals import actions
from portal.billing.approvals import views as approvals
from portal.core import units
from portal.intake.voids import operations, queries
from portal.intake.voids.forms import ReasonForm, SpanForm, WaiverFilter
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records.models import Void
from portal.records.voiding import queries as voiding

PAGE_SIZE = 50
_NOUNS = {
    "order": "an order",
    "waiver": "a waiver",
    "tariff": "a tariff value",
    "bill": "a bill row",
    "invoice": "a month's total",
}
_form_page = require_http_methods(["GET", "HEAD", "POST"])


def _person(request: HttpRequest) -> User:
    if (user := gate.signed_in(request.user)).role == Role.FEED:
        raise Http404
    return user


@require_safe
def waiver_list(request: HttpRequest) -> HttpResponse:
    user = _person(request)
    form = WaiverFilter(request.GET, user)
    shown = [
        columns.text("resource", "resource__name", "Resource"),
        columns.text("customer", "resource__customer__name"),
        Column("penalty", "penalty", "Penalty"),
        Column("start", "start_at", "Time"),
        Column("stop", "stop_at"),
        Column("share", lambda each: each.fact("").share, "Share", "millionths", number_format="0.####%"),
        columns.text("reason", "reason", "Reason"),
        *([] if user.customer_id else [columns.links()]),
    ]
    listing = Listing(request, "Waivers", shown, form.waivers(), form=form, size=PAGE_SIZE)
    rows = [(each, voiding.PENALTIES[each.penalty], units.percent(each.fact("").share)) for each in listing.page]
    return pages.respond(request, "voids/waivers.html", {"list": listing, "rows": rows})


@require_safe
def void_list(request: HttpRequest) -> HttpResponse:
    user, voided = _person(request), voiding.voided()
    shown = [
        Column("kind", "kind"),
        columns.text("what", "what", "What"),
        columns.text("why", "why"),
        Column("when", "origin__loaded_at", "When"),
        columns.text("by", "by__username", "By"),
        Column("undone", lambda each: each.origin_id in voided, "State"),
    ]
    listing = Listing(request, "Voids", shown, queries.voids(user), size=PAGE_SIZE)
    uploads = queries.imports(user).exclude(pk__in=voided).order_by("-pk")
    context = {
        "list": listing,
        "rows": [(each, voided.get(each.origin_id)) for each in listing.page],
        "future": queries.in_the_future(user, timezone.now()),
        "uploads": () if gate.is_staff(user) else uploads[: queries.MOST_LISTED],
    }
    return pages.respond(request, "voids/list.html", context)


@_form_page
def void_detail(request: HttpRequest, pk: int) -> HttpResponse:
    void = get_object_or_404(queries.voids(_person(request)), pk=pk)
    context = {"void": void, "undone": voiding.voided().get(void.origin_id)}
    if request.method != "POST" and (context["undone"] or void.kind == Void.Kind.UNDO):
        return render(request, "voids/detail.html", context)
    return _ask(request, {"subject": "void", "id": pk}, "voids/detail.html", context)


@_form_page
def void_record(request: HttpRequest, subject: str, pk: int) -> HttpResponse:
    user, model, is_billed = _person(request), operations.RECORDS[subject], subject in ("bill", "invoice")
    if not is_billed:
        gate.staff(user)
    record = get_object_or_404(queries.bills(user, model) if is_billed else model, pk=pk)
    corrected = gate.is_staff(user) and voiding.replaced_another(record)
    context = {"title": f"Void {_NOUNS[subject]}", "corrected_by": record.origin if corrected else None}
    return _ask(request, {"subject": subject, "id": pk}, "voids/ask.html", context)


@_form_page
def void_import(request: HttpRequest, pk: int) -> HttpResponse:
    user = _person(request)
    if not (target := queries.an_import(user, pk)):
        raise Http404
    context = {"title": "Void an import" if gate.is_staff(user) else "Void an upload", "target": target}
    return _ask(request, {"subject": "import", "id": pk}, "voids/ask.html", context)


@_form_page
def void_span(request: HttpRequest, subject: str) -> HttpResponse:
    """Void the records of a span. The span is chosen in the URL, so that other pages can link to it."""
    span = SpanForm(request.GET or None, _person(request), subject)
    context = {"title": "Void bill rows" if subject == "bills" else "Void readings", "span": span}
    if not span.is_valid():
        return render(request, "voids/ask.html", context, status=400 if span.errors or request.POST else 200)
    return _ask(request, span.details(), "voids/ask.html", context)


def _ask(request: HttpRequest, details: actions.Details, template: str, context: dict[str, Any]) -> HttpResponse:
    """Show what a void would do to the records, or why it is refused. Once it has a reason, submit it."""
    user, posted = _person(request), request.method == "POST"
    form = ReasonForm(request.POST if posted else None, label_suffix="")
    try:
        plan = operations.rehearse(user, details, timezone.now())
        if form.is_valid():
            why, verb = form.cleaned_data["why"], "Undo the void of" if plan.kind == Void.Kind.UNDO else "Void"
            change = actions.Change(
                operations.VOID, details | {"why": why}, f"{verb} {plan.what}", why, reverse("voids")
            )
            return approvals.submit(request, change, done=f"{reverse('voids')}?done")
        context |= {"plan": plan, "form": form}
    except ValidationError as refusal:
        context |= {"refusal": refusal.messages}
    return render(request, template, context, status=400 if posted else 200)
