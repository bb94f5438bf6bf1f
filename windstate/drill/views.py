"""The pages that start and stop a drill, so that the Advisor's live pages stay read-only."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.notify.callouts.models import Turn
from windstate.drill import operations, record
from windstate.drill.forms import StartForm
from windstate.drill.models import Drill

PAGE_SIZE = 20
_COLUMNS = [
    Column("started", "started_at", "When"),
    Column("what", lambda each: each.title, "What", "script"),
    columns.text("customer", "customer__name"),
    columns.text("started_by", "started_by__username", "Started by"),
    columns.text("ending", "ending", "How it ended"),
]


@require_http_methods(["GET", "HEAD", "POST"])
def drills(request: HttpRequest) -> HttpResponse:
    user, now = gate.customers_person(request.user), timezone.now()
    form = StartForm(request.POST if request.method == "POST" else None, user, now)
    if form.is_valid():
        customer, script, past = form.chosen()
        try:
            operations.start(user, customer, script, now, past)
            return redirect("advisor-fleet")
        except operations.Refused as refusal:
            form.add_error(None, str(refusal))
    every = gate.visible(user, Drill).select_related("customer", "started_by").order_by("-pk")
    context = {
        "form": form,
        "running": every.filter(ended_at=None),
        "list": Listing(request, "Drills", _COLUMNS, every.exclude(ended_at=None), size=PAGE_SIZE, is_private=True),
        "has_call_list": gate.visible(user, Turn).exists(),
    }
    return pages.respond(request, "drill/list.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def drill(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a drill's record. A POST stops it, which anyone whose screens it has taken may do."""
    user = gate.customers_person(request.user)
    found = get_object_or_404(gate.visible(user, Drill).select_related("customer", "started_by"), pk=pk)
    if request.method == "POST":
        operations.stop(found, user, timezone.now())
        return redirect("drill", pk)
    lines = record.lines(user, found)
    return render(request, "drill/record.html", {"drill": found, "lines": lines, "summary": record.summary(lines)})
