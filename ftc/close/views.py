"""The page that closes a month, one exception's page, and the billing system's files."""

from datetime import date, datetime, timedelta

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Count, Max, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from ftc.close import differences, export, issuing, judging, sheets, steps, waiving
from ftc.close.models import BillingFile, Verdict
from ftc.close.sheets import Entry
from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import downloads
from portal.billing.approvals import operations as approvals
from portal.billing.approvals import queries as requests
from portal.billing.approvals.effects import Effect
from portal.billing.approvals.views import submit
from portal.billing.statements import queries as statements
from portal.billing.statements.drafts import month_of
from portal.documents import csvfile
from portal.files import limits
from portal.lists import pages

_REASON = forms.CharField(required=False, max_length=limits.NOTE_LENGTH)
_form_page = require_http_methods(["GET", "HEAD", "POST"])


def path_of(month: date) -> str:
    return reverse("close-month", args=[month.year, month.month])


def _before(month: date) -> date:
    return (month - timedelta(days=1)).replace(day=1)


def _month(year: int, number: int) -> date:
    if not (limits.FIRST_YEAR <= year <= limits.LAST_YEAR and 1 <= number <= 12):
        raise Http404
    return date(year, number, 1)


@require_safe
def start(request: HttpRequest) -> HttpResponse:
    """Open the latest month that is over and has charges to issue, or else the latest that has any or was issued."""
    staff, now = gate.staff(request.user), timezone.now()
    left = [month for month, _ in statements.unissued(statements.customers(staff), now)]
    over = [month for month in left if month < month_of(now)]
    issued = statements.statements(staff).aggregate(last=Max("month", default=_before(month_of(now))))["last"]
    return redirect(path_of(max(over or left or [issued])))


@_form_page
def month_page(request: HttpRequest, year: int, number: int) -> HttpResponse:
    staff, month, now, error = gate.staff(request.user), _month(year, number), timezone.now(), ""
    action = request.POST.get("action", "")
    if request.method == "POST":
        try:
            return _take(request, staff, month, action, now)
        except ValidationError as refusal:
            error = " ".join(refusal.messages)
    found, issued = sheets.sheets(staff, month, now), statements.statements(staff).filter(month=month)
    ready, asked = [each for each in found if each.is_ready], sheets.exceptions(found)
    changed = differences.since_issue(found, set(issued.filter(form="statement").values_list("customer", flat=True)))
    sums = {"count": Count("pk"), "cents": Sum("cents", default=0)}
    context = {
        "month": month,
        "earlier": _before(month),
        "later": (month + timedelta(days=31)).replace(day=1),
        "unfinished": month >= month_of(now),
        "others": [each for each in statements.unissued(statements.customers(staff), now) if each[0] < month],
        **steps.data(request, staff, month, now),
        "exceptions": steps.exceptions(request, asked),
        "open": [each for each in asked if each.is_open],
        "ticked": request.POST.getlist("keys"),
        "changes": steps.differences(request, changed),
        "changed_cents": sum(each.entry.pending.cents for each in changed),
        "customers": steps.customers(request, found),
        "ready": ready,
        "ready_cents": sum(each.cents for each in ready),
        "needs_approval": Effect([], bills=issuing.billed(ready)).needs_approval,
        "seen": issuing.seen(ready),
        "asked": requests.waiting(staff).filter(link=path_of(month), action=issuing.ACTION.key).last(),
        "issued": issued.aggregate(**sums),
        "unexported": export.unexported(staff).filter(month=month).aggregate(**sums),
        "files": export.files(staff, month),
        "error": error,
    }
    context["step"] = _step(request, context, action)
    return pages.respond(request, "close/month.html", context, status=409 if error else 200)


def _step(request: HttpRequest, context: dict[str, object], action: str) -> str:
    """Choose the step to show open: the one that is being worked in, or else the first that wants something."""
    if action:
        return action if action in ("issue", "export") else "judge"
    of_list = {"gaps": "data", "grid": "data", "exceptions": "judge", "changes": "changes", "customers": "issue"}
    used = (of_list.get(name.partition("-")[0]) for name in request.GET)
    wanting = {"judge": context["open"], "issue": context["ready"] or context["asked"]}
    return next(filter(None, used), None) or next((name for name, wants in wanting.items() if wants), "export")


def _take(request: HttpRequest, staff: User, month: date, action: str, now: datetime) -> HttpResponse:
    path = path_of(month)
    if action == "export":
        export.export(staff, month, now)
        return redirect(f"{path}#export")
    if action != "issue":
        asked = sheets.exceptions(sheets.sheets(staff, month, now, only_exceptions=True))
        return _judge(request, staff, asked, month, now, f"{path}?{request.GET.urlencode()}".rstrip("?"))
    ready = [each for each in sheets.sheets(staff, month, now) if each.is_ready]
    if not ready or issuing.seen(ready) != request.POST.get("seen"):
        raise ValidationError(issuing.CHANGED)
    approvals.propose(staff, issuing.change(month, ready, path), now)
    return redirect(path)


def _judge(
    request: HttpRequest, staff: User, asked: list[Entry], month: date, now: datetime, onward: str
) -> HttpResponse:
    action, reason = request.POST.get("action"), " ".join(_REASON.clean(request.POST.get("reason")).split())
    chosen = judging.chosen(asked, request.POST.getlist("keys"))
    if action == "waive":
        return submit(request, waiving.change(chosen, reason, path_of(month)), onward)
    if action == "undo":
        judging.undo(staff, chosen, now)
    elif action in Verdict.values:
        judging.judge(staff, chosen, Verdict(action), reason, now)
    else:
        raise ValidationError("There is no such step.")
    return redirect(onward)


@_form_page
def exception_page(request: HttpRequest, year: int, number: int, kind: str, item: int) -> HttpResponse:
    staff, month, now, error = gate.staff(request.user), _month(year, number), timezone.now(), ""
    asked = sheets.exceptions(sheets.sheets(staff, month, now, only_exceptions=True))
    paths = [f"{path_of(month)}{each.pending.line.kind}/{each.pending.line.item}/" for each in asked]
    if (path := f"{path_of(month)}{kind}/{item}/") not in paths:  # it has been waived, corrected or issued
        return redirect(path_of(month))
    at = paths.index(path)
    if request.method == "POST":
        left = (paths[n] for n in (*range(at + 1, len(asked)), *range(at)) if asked[n].is_open)
        onward = path if request.POST.get("action") == "undo" else next(left, path_of(month))
        try:
            return _judge(request, staff, asked, month, now, onward)
        except ValidationError as refusal:
            error = " ".join(refusal.messages)
    entry, line = asked[at], asked[at].pending.line
    context = {
        "month": month,
        "entry": entry,
        "number": at + 1,
        "count": len(asked),
        "previous": paths[at - 1] if at else None,
        "next": paths[at + 1] if at + 1 < len(paths) else None,
        "panel": line.of_kind.picture(staff, line.item, line.revision),
        "error": error,
    }
    return render(request, "close/exception.html", context, status=409 if error else 200)


@require_GET
def billing_file(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(gate.visible(request.user, BillingFile), pk=pk)
    return downloads.send(request, str(found), bytes(found.data), csvfile.CONTENT_TYPE, None, path_of(found.month))
