"""Reads for pages, the API and the ledger. Those that take a viewer start at the gate."""

from collections.abc import Iterable

from django.db.models import OuterRef, Q, QuerySet, Subquery, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from ftc.settlement.models import Charge, Version
from ftc.settlement.results import SettlementKind, Sums
from portal.accounts import gate
from portal.billing import jobs, money
from portal.core import clock
from portal.core.facts import Penalty
from portal.jobs.models import Job
from portal.records.models import Resource, Waiver

DEVIATION, FAN_OUT, OFFSET, INTERTIE = (f"settlement.{name}" for name in ("deviation", "fan_out", "offset", "intertie"))
_KINDS = {
    SettlementKind.DEVIATION: [DEVIATION, FAN_OUT],
    SettlementKind.OFFSET: [OFFSET],
    SettlementKind.INTERTIE: [INTERTIE],
}


def every_charge(viewer: gate.Viewer) -> QuerySet[Charge]:
    """Return the viewer's charges, including those that no longer stand, whose links must keep working."""
    return gate.visible(viewer, Charge).select_related("customer", "current").defer("current__packed_tables")


def charges(viewer: gate.Viewer, kind: str) -> QuerySet[Charge]:
    return every_charge(viewer).filter(kind=kind, current__rows__gt=0).order_by("-start_at", "subject", "pk")


def version(viewer: gate.Viewer, pk: int, number: int | None = None) -> Version:
    charge = get_object_or_404(every_charge(viewer), pk=pk)
    versions = gate.visible(viewer, Version).filter(charge=charge).select_related("charge__customer")
    return get_object_or_404(versions, **{"pk": charge.current_id} if number is None else {"number": number})


def tenures_in(viewer: gate.Viewer, name: str, span: clock.Span, chosen: int | None = None) -> list[Resource]:
    """Return the viewer's rows of a resource that overlap the span, oldest first, or only the chosen one.

    If none overlaps, return the viewer's latest. Raises Http404.
    """
    rows = gate.visible(viewer, Resource).select_related("customer").order_by("pk")
    named = [] if "\0" in name else rows.filter(name=name)  # Postgres refuses a NUL
    if not (found := [row for row in named if chosen in (None, row.pk)]):
        raise Http404
    return [row for row in found if row.tenure.overlaps(*span)] or found[-1:]


def deviation_sums(viewer: gate.Viewer, span: clock.Span) -> dict[int, Sums]:
    """Return what the span's flagged hours add up to, by the id of the resource's row that held each day."""
    start = OuterRef("start_at")
    owned = Resource.objects.filter(
        Q(held_from=None) | Q(held_from__lte=start),
        Q(held_until=None) | Q(held_until__gt=start),
        name=OuterRef("subject"),
        customer=OuterRef("customer"),
    )
    within = charges(viewer, SettlementKind.DEVIATION).filter(start_at__gte=span[0], start_at__lt=span[1]).order_by()
    columns = "rows", "cents", "figures__forfeited_cents", "figures__doubtful_hours", "figures__doubtful_cents"
    sums = within.values_list(Subquery(owned.values("pk"))).annotate(*(Sum(f"current__{name}") for name in columns))
    return {
        pk: Sums(hours, money.amount(cents - forfeited), money.amount(forfeited), doubtful, money.amount(its_cents))
        for pk, hours, cents, forfeited, doubtful, its_cents in sums
    }


def waivers(viewer: gate.Viewer, resource: Resource, span: clock.Span) -> QuerySet[Waiver]:
    """Return the deviation waivers that stand on any of the span's hours."""
    rows = gate.visible(viewer, Waiver).filter(resource=resource, penalty=Penalty.DEVIATION, millionths__gt=0)
    return rows.filter(stop_at__gt=span[0], start_at__lt=span[1]).order_by("start_at", "stop_at")


def waiting(kind: str, resource_ids: Iterable[int] = ()) -> QuerySet[Job]:
    """Return the jobs that may yet change charges of that kind or, for deviation, of those resources."""
    return jobs.waiting(_KINDS[SettlementKind(kind)], resource_ids)
