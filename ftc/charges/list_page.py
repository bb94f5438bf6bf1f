"""The list of charges."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges import ftc_kind, jobs, progress, queries
from ftc.charges.filters import NOTABLE, PageFilter
from ftc.charges.models import Charge
from portal.accounts import installation
from portal.billing.statements import owed
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 50
_OLD_SORTS = {"newest": "-start", "oldest": "start", "largest": "-charge"}


@require_safe
def charge_list(request: HttpRequest) -> HttpResponse:
    form, now = PageFilter(request.GET, request.user), timezone.now()
    waiting = jobs.waiting(form.resources).first() if form.resources else None
    charges, is_brief = form.apply(queries.charges(request.user)), not request.GET.get("status")

    def whole(keys: list[int]) -> list[Charge]:
        """The keys come first, so that a late page or a sort does not carry every whole row along."""
        found = queries.charges(request.user).in_bulk(keys)
        return owed.with_relief(ftc_kind.KEY, [found[pk] for pk in keys if pk in found])

    def listed(rows: QuerySet[Charge]) -> Listing:
        keys: QuerySet[Any] = rows.values_list("pk", flat=True)
        return Listing(
            request, "Charges", _columns(now), keys, form=form, size=PAGE_SIZE, complete=whole, old_sorts=_OLD_SORTS
        )

    every = listed(charges)
    if request.GET.get("find") or not every.is_valid:
        totals = queries.totals(charges.filter(pk__in=every.matching), now)
    else:
        totals = queries.totals(charges, now, form.summaries(request.user))
    every.known_count = totals.count
    listing = listed(charges.filter(NOTABLE)) if is_brief else every
    context = {"form": form, "totals": totals, "list": listing, "is_brief": is_brief, "waiting": waiting, "now": now}
    # The grid operator has every order that was given, so there only an empty list needs explaining.
    if form.is_valid() and (installation.is_own() or not totals.count):
        context["unjudged"] = form.not_judged(request.user)
    return pages.respond(request, "charges/list.html", context)


def _columns(now: datetime) -> list[Column]:
    energy, amount = ("Billable kWh", "Estimate") if installation.is_own() else ("Billed kWh", "Charge")
    return [
        Column("id", "pk"),
        Column("start", "start_at", "When"),
        Column("stop", "current__stop_at"),
        columns.text("resource", "resource__name", "Resource"),
        columns.text("customer", "resource__customer__name"),
        columns.text("orders", "current__orders_text", "Orders"),
        Column("status", lambda each: progress.of(each.current, now).outcome.label, "Status", "current__outcome"),
        Column("provisional", "current__provisional"),
        Column("for_review", "current__needs_review"),
        columns.thousandths("kwh", "current__billed_wh", energy),
        columns.dollars("charge", "current__cents", amount),
        columns.dollars("relief", lambda each: each.relief),
    ]
