"""Reads for pages, the API and the ledger. Those that take a viewer start at the gate."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet
from django.db.models.functions import Now
from django.shortcuts import get_object_or_404

from ftc.rules.settlement.results import Kind
from ftc.settlement.models import Charge, Proposal, Version
from portal.accounts import gate
from portal.jobs.models import Job

DEVIATION, FAN_OUT, OFFSET, INTERTIE = (f"settlement.{name}" for name in ("deviation", "fan_out", "offset", "intertie"))
_KINDS = {Kind.DEVIATION: [DEVIATION, FAN_OUT], Kind.OFFSET: [OFFSET], Kind.INTERTIE: [INTERTIE]}


def every_charge(viewer: gate.Viewer) -> QuerySet[Charge]:
    """Including those that no longer stand, whose links must keep working."""
    return gate.visible(viewer, Charge).select_related("customer", "current").defer("current__packed_tables")


def charges(viewer: gate.Viewer, kind: str) -> QuerySet[Charge]:
    return every_charge(viewer).filter(kind=kind, current__rows__gt=0).order_by("-start_at", "subject", "pk")


def version(viewer: gate.Viewer, pk: int, number: int | None = None) -> Version:
    charge = get_object_or_404(every_charge(viewer), pk=pk)
    versions = gate.visible(viewer, Version).filter(charge=charge).select_related("charge__customer")
    return get_object_or_404(versions, **{"pk": charge.current_id} if number is None else {"number": number})


def waiting(kind: str, resource_ids: Iterable[int] = ()) -> QuerySet[Job]:
    """The jobs that may yet change charges of that kind or, for deviation, of those resources."""
    jobs = Job.objects.filter(Q(key="") | Q(key__in=[str(pk) for pk in resource_ids]), kind__in=_KINDS[Kind(kind)])
    return jobs.exclude(attempts=0, due_at__gt=Now()).order_by("-error")


def proposal(viewer: gate.Viewer, link: str) -> Proposal | None:
    return gate.visible(viewer, Proposal).filter(link=link).select_related("by").first()
