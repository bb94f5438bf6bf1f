"""The Alerts page and the call list. They are the customer's own, so to BPA's staff they do not exist."""

from urllib.parse import urlencode

from django import forms
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.config import turns
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.notify.callouts import call_list as changing
from portal.notify.callouts import operations, queries
from portal.notify.callouts.models import Alert, Turn

MOST_STANDING, PAGE_SIZE = 2000, 100
_COLUMNS = [
    Column("raised", "raised_at", "Raised"),
    Column("ended", "ended_at", "Ended"),
    Column("customer", "customer__name"),
    columns.text("alert", "text", "Alert"),
    Column("seen", "seen_at", "Seen", optional=True),
    columns.text("seen_by", "seen_by__username"),
    Column("drill", "is_drill"),
]


class _SeenForm(forms.Form):
    """The ids that the page showed, so that nobody marks an alert that came after they looked."""

    seen = forms.RegexField(rf"^[0-9]{{1,18}}( [0-9]{{1,18}}){{0,{MOST_STANDING}}}$", required=False)
    undo = forms.RegexField(seen.regex, required=False)


@require_http_methods(["GET", "HEAD", "POST"])
def alerts(request: HttpRequest) -> HttpResponse:
    user, now = gate.customers_person(request.user), timezone.now()
    theirs, form = gate.visible(user, Alert), _SeenForm(request.POST)
    if request.method == "POST" and form.is_valid():
        with turns.live():
            operations.mark_seen(theirs.filter(pk__in=form.cleaned_data["seen"].split()), user, now)
            operations.undo_seen(theirs.filter(pk__in=form.cleaned_data["undo"].split()), now)
        return redirect("alerts")
    rows = theirs.select_related("customer", "seen_by")
    standing = rows.filter(ended_at=None).order_by(F("seen_at").desc(nulls_first=True), "-raised_at", "text")
    ended = rows.exclude(ended_at=None).order_by("-raised_at", "text", "pk")
    listing = Listing(request, "Ended alerts", _COLUMNS, ended, size=PAGE_SIZE, is_private=True)
    shown = list(standing[:MOST_STANDING])
    able = queries.reachable(list(queries.turns(user)), now)
    context = {
        "now": now,
        "is_refused": request.method == "POST",
        "count": len(shown),
        "is_cut_short": len(shown) == MOST_STANDING,
        "unseen": queries.Group([each for each in shown if not each.seen_at]),
        "standing": queries.grouped(user, shown),
        "ended": queries.grouped(user, listing.page),
        "list": listing,
        "lists": [_summary(user, customer, able) for customer in _customers(user)],
    }
    return pages.respond(request, "callouts/alerts.html", context, status=400 if request.method == "POST" else 200)


vars(alerts)["is_private"] = True


def _customers(user: User) -> list[Customer]:
    # The gate gives no Customer to someone who sees only some plants, and their hours need covering too.
    rows = gate.visible(user, Customer) if user.manages else Customer.objects.filter(pk__in=user.customer_ids)
    return list(rows.order_by("name"))


def _summary(user: User, customer: Customer, able: list[Turn]) -> dict[str, object]:
    its = [turn for turn in able if turn.customer_id == customer.pk]
    return {
        "customer": customer,
        "has_anyone": bool(its),
        "on_duty": list(dict.fromkeys(turn.callee for turn in its if turn.hours.hold(timezone.now()))),
        "gaps": queries.gaps(user, customer, its),
        "may_change": gate.acts_for(user, customer.pk),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def call_list(request: HttpRequest, customer_id: int, pk: int | None = None) -> HttpResponse:
    """Show the list, with a form that adds a line or, given its id, changes one."""
    user, now = gate.customers_person(request.user), timezone.now()
    customer = get_object_or_404(gate.visible(user, Customer), pk=customer_id)
    listed, home = queries.turns(user).filter(customer=customer), reverse("call-list", args=[customer.pk])
    turn = Turn(customer=customer) if pk is None else get_object_or_404(listed, pk=pk)
    action = request.POST.get("action")
    if turn.pk and action == "remove":
        changing.remove(turn)
        return redirect(f"{home}?{urlencode({'removed': 1} | changing.as_data(turn), doseq=True)}")
    if turn.pk and action in ("up", "down"):
        changing.move(turn, turn.position + (1 if action == "down" else -1))
        return redirect(home)
    form = changing.TurnForm(request.POST if request.method == "POST" else None, turn)
    if form.is_valid():
        form.save(now)
        return redirect(f"{home}?saved")
    removed = (
        changing.TurnForm(request.GET, Turn(customer=customer), auto_id=False) if "removed" in request.GET else None
    )
    able = queries.reachable(list(listed), now)
    context = {
        "turns": [(each, each in able, each.hours.hold(now)) for each in listed],
        "form": form,
        "removed": removed if removed and removed.is_valid() else None,
        "list": _summary(user, customer, able),
    }
    return render(request, "callouts/call_list.html", context, status=400 if form.is_bound else 200)


vars(call_list)["is_private"] = True
