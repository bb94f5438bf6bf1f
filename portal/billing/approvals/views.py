"""The list of requests, one request's page, and the step that every money-moving form ends with."""

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from portal.accounts import gate
from portal.accounts.models import Role, User
from portal.billing.approvals import operations, queries
from portal.billing.approvals.actions import Change
from portal.billing.approvals.models import HOLD, OPEN, Request, State
from portal.files import limits
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 25
_COLUMNS = [
    columns.text("change", "summary", "Change"),
    columns.text("author", "author__username"),
    Column("asked", "asked_at", "Asked for"),
    Column("state", "state", "State"),
    Column("closed_by", "closed_by__username"),
    columns.dollars("lowers", lambda each: each.effect.get("lowered"), "Lowers", "effect__lowered"),
    columns.dollars("raises", lambda each: each.effect.get("raised"), "Raises", "effect__raised"),
    columns.text("reason", "why"),
]
_WHY = forms.CharField(required=False, max_length=limits.NOTE_LENGTH)


def submit(request: HttpRequest, change: Change, done: str = "") -> HttpResponse:
    """Send the signed-in person to `done` if the change moved no money, and otherwise to the page with its effect.

    Raises ValidationError if the change is refused.
    """
    asked = operations.preview(gate.signed_in(request.user), change, timezone.now(), done)
    return redirect(asked.done_link if asked.is_done and not asked.effect.get("count") else asked)


@require_safe
def request_list(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    every, waiting = queries.requests(staff), list(queries.waiting(staff))
    still_held = Q(action=HOLD, state=State.REJECTED)
    # A change that moved no money is in the audit trail alone.
    ended = every.exclude(Q(state__in=OPEN) | still_held).filter(
        Q(effect__count__gt=0) | Q(effect__needs_approval=True)
    )
    context = {
        "groups": [
            ("Waiting for a second person", waiting),
            ("Rejected, and still kept off statements", every.filter(still_held)),
            ("Yours, not yet confirmed", every.filter(state=State.PREVIEWED, author=staff)),
        ],
        "waiting": len(waiting),
        "list": Listing(request, "Approvals", _COLUMNS, ended.order_by("-closed_at", "-pk"), size=PAGE_SIZE),
    }
    return pages.respond(request, "approvals/list.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def request_detail(request: HttpRequest, pk: int) -> HttpResponse:
    staff, error = gate.staff(request.user), ""
    asked = get_object_or_404(queries.requests(staff), pk=pk)
    if request.method == "POST":
        try:
            asked = _act(request, staff, pk)
            return redirect(asked.done_link if asked.is_done and asked.done_link and not asked.closed_by else asked)
        except ValidationError as refusal:
            error = " ".join(refusal.messages)
        asked = queries.requests(staff).get(pk=pk)
    colleagues = User.objects.filter(role=Role.STAFF, is_active=True)
    context = {
        "asked": asked,
        "authors": queries.authors(asked),
        "objection": queries.objection(asked, staff) if asked.can_be_approved else "",
        "nobody_can": asked.state in OPEN and all(queries.objection(asked, each) for each in colleagues),
        "why": request.POST.get("why", ""),
        "error": error,
    }
    return render(request, "approvals/detail.html", context, status=409 if error else 200)


def _act(request: HttpRequest, staff: User, pk: int) -> Request:
    seen, now = request.POST.get("seen", ""), timezone.now()
    match request.POST.get("action"):
        case "confirm":
            return operations.confirm(staff, pk, seen, now)
        case "approve":
            return operations.approve(staff, pk, seen, now)
        case "reject":
            return operations.reject(staff, pk, _WHY.clean(request.POST.get("why")), now)
        case "withdraw":
            return operations.withdraw(staff, pk, now)
    raise ValidationError("There is no such step.")
