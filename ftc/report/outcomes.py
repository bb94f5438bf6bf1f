"""The report's measures and the stored charges, for timelines. This module is a `portal.live.outcomes.Source`."""

from datetime import datetime

from django.db.models import QuerySet
from django.urls import reverse

from ftc.charges import progress
from ftc.charges import queries as charges
from ftc.charges.jobs import behind as behind
from ftc.charges.models import Charge, ChargedOrder, Version
from ftc.report import measures
from ftc.rules import archive
from portal.accounts.gate import Viewer
from portal.core import clock
from portal.core.outcomes import Cost, Outcome
from portal.records.models import Order


def costs(viewer: Viewer, orders: QuerySet[Order], now: datetime) -> dict[int, Cost]:
    by_charge = {charge.pk: _cost(charge.current, now) for charge in _charges(viewer, orders) if charge.current}
    links = ChargedOrder.objects.filter(order__in=orders).values_list("order", "charge")
    return {order_id: by_charge[charge_id] for order_id, charge_id in links if charge_id in by_charge}


def outcomes(viewer: Viewer, orders: QuerySet[Order], now: datetime) -> list[Outcome]:
    found = []
    for pk, resource_id, packed in _charges(viewer, orders).values_list("pk", "resource", "current__result"):
        assessment, link = progress.so_far(archive.unpack_assessment(packed), now), reverse("charge", args=[pk])
        intervals = [
            Cost(link, clock.instant(each.start), each.charge, each.waived, each.missing_minutes, each.provisional)
            for each in assessment.intervals
        ]
        found.append(Outcome(resource_id, list(measures.responses(assessment, clock.down(now))), intervals))
    return found


def _charges(viewer: Viewer, orders: QuerySet[Order]) -> QuerySet[Charge]:
    return charges.charges(viewer).filter(pk__in=ChargedOrder.objects.filter(order__in=orders).values("charge"))


def _cost(version: Version, now: datetime) -> Cost:
    link, missing = reverse("charge", args=[version.charge_id]), progress.of(version, now).missing_minutes
    return Cost(link, version.start_at, version.total, version.waived, missing, version.provisional)
