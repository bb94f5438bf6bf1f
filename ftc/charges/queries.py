"""Reads for pages and the API. Each starts from the viewer, at the gate."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import Now

from ftc.charges import progress
from ftc.charges.models import Charge, Outcome, ResourceTotals, Version
from ftc.rules import episodes, gaps
from ftc.rules.assessment import Assessment
from ftc.rules.bills import Check, check
from portal.accounts import gate
from portal.core import clock
from portal.core.facts import MeterSource
from portal.core.series import Series
from portal.records import queries as records
from portal.records.models import Bill, Correction, Import, Order, Shelved


def every_charge(viewer: gate.Viewer) -> QuerySet[Charge]:
    """Return the viewer's charges, including those that have joined another, whose links must keep working."""
    charges = gate.visible(viewer, Charge).select_related("resource__customer", "current")
    return charges.defer("current__result", "current__inputs")


def charges(viewer: gate.Viewer) -> QuerySet[Charge]:
    """Return the standing charges, except voided ones dated in the future, which would head the list until then."""
    return every_charge(viewer).filter(merged_into=None).exclude(pk__in=_unlisted())


def _unlisted() -> QuerySet[Charge]:
    return Charge.objects.filter(merged_into=None, current__outcome=Outcome.VOIDED, start_at__gt=Now())


def versions(viewer: gate.Viewer, charge: Charge) -> QuerySet[Version]:
    return gate.visible(viewer, Version).filter(charge=charge).order_by("-number")


def corrections(viewer: gate.Viewer, charge: Charge, assessment: Assessment) -> QuerySet[Correction]:
    """Return the corrections to the readings that the charge judged, and to the tags and orders around it."""
    frame, context = assessment.frame, episodes.context(assessment.frame)
    inside = Q(stop_at__gt=clock.instant(frame.start), start_at__lt=clock.instant(frame.stop), key=MeterSource.BPA)
    return (
        gate.visible(viewer, Correction)
        .filter(resource=charge.resource, stop_at__gt=clock.instant(context.start))
        .filter(inside | ~Q(table="meter"), start_at__lt=clock.instant(context.stop))
        .select_related("origin")
        .order_by("-origin", "start_at")
    )


def voided(viewer: gate.Viewer, charge: Charge, assessment: Assessment) -> QuerySet[Shelved]:
    """Return what voids, and their undoing, have changed among the records around the charge."""
    context = episodes.context(assessment.frame)
    rows = gate.visible(viewer, Shelved).filter(resource=charge.resource, origin__void__isnull=False)
    return (
        rows.filter(Q(table__in=("tags", "terminations", "orders", "waivers")) | Q(table="meter", key=MeterSource.BPA))
        .filter(stop_at__gt=clock.instant(context.start), start_at__lt=clock.instant(context.stop))
        .select_related("origin__void")
        .defer("rows", "packed")
        .order_by("-origin", "start_at")
    )


def order_ids(viewer: gate.Viewer, charge: Charge) -> dict[str, int]:
    """Return the ids of the charge's stored orders, by name."""
    return dict(gate.visible(viewer, Order).filter(charged__charge=charge).values_list("name", "pk"))


def own_readings(charge: Charge, start: datetime, stop: datetime) -> Series:
    """Return the readings of the customer's own meter. The caller has taken the charge through the gate."""
    return records.readings(charge.resource, start, stop, MeterSource.CUSTOMER)


def bills(viewer: gate.Viewer, charge: Charge, assessment: Assessment) -> list[Check]:
    """Check the charge's intervals against BPA's bill, if any of them has been billed."""
    billed = [row.fact(assessment.resource) for row in bill_rows(viewer, charge, assessment)]
    return check(billed, ((assessment.resource, each) for each in assessment.intervals)) if billed else []


def bill_rows(viewer: gate.Viewer, charge: Charge, assessment: Assessment) -> QuerySet[Bill]:
    start, stop = clock.floor_to(assessment.frame.start, clock.INTERVAL), assessment.frame.stop
    return gate.visible(viewer, Bill).filter(
        resource=charge.resource, start_at__gte=clock.instant(start), start_at__lt=clock.instant(stop)
    )


def entered_by(viewer: gate.Viewer, rows: QuerySet[Bill]) -> str:
    """Say who entered those bills, in words that follow "entered by". It is blank if there are none."""
    origins = Import.objects.filter(pk__in=rows.values("origin")).select_related("by").order_by("pk")
    return gaps.listed(authors) if (authors := [each.entered_by_for(viewer) for each in origins]) else ""


@dataclass(frozen=True, slots=True)
class Totals:
    count: int
    charged: int
    review: int
    simulated: int
    missing_minutes: int
    amount: Decimal
    provisional_amount: Decimal
    billed_kwh: Decimal


def totals(
    listed: QuerySet[Charge], now: datetime | None = None, summaries: QuerySet[ResourceTotals] | None = None
) -> Totals:
    """Total the listed charges. Given `now`, count no minute that is still to come as missing.

    If they are all of some resources' charges, those resources' `summaries` save reading them.
    """
    is_simulated, figures = Q(resource__customer__simulated=True), ResourceTotals.of_charges()
    if summaries is None:
        sums = listed.aggregate(simulated=Count("pk", filter=is_simulated), **figures)
    else:
        simulated = Sum("count", filter=is_simulated, default=0)
        sums = summaries.aggregate(simulated=simulated, **{name: Sum(name, default=0) for name in figures})
        voided = _unlisted().filter(resource__in=summaries.values("resource"))  # these have no other figure
        for name, count in voided.aggregate(count=Count("pk"), simulated=Count("pk", filter=is_simulated)).items():
            sums[name] -= count
    for version, so_far in progress.unfinished(listed, now).items() if now and sums["missing_minutes"] else ():
        sums["missing_minutes"] -= version.missing_minutes - so_far.missing_minutes
    return Totals(
        amount=Decimal(sums.pop("cents")).scaleb(-2),
        provisional_amount=Decimal(sums.pop("provisional_cents")).scaleb(-2),
        billed_kwh=Decimal(sums.pop("wh")).scaleb(-3),
        **sums,
    )
