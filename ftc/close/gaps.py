"""The gaps that fall under an order. Only these can move a Failure to Comply charge."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse

from ftc.charges import progress, queries
from ftc.charges.models import Charge, Version
from portal.accounts import gate
from portal.accounts.models import User
from portal.core import clock, units
from portal.core.facts import Channel
from portal.records.models import Order


class Gap(NamedTuple):
    what: str
    remedy: str
    link: str


class Doubtful(NamedTuple):
    charge: Charge
    gaps: list[Gap]


def under_orders(staff: User, month: date, now: datetime) -> QuerySet[Charge]:
    """Return the month's charges that lack something, and earlier ones whose order is still open. Open ones lead."""
    start, stop = clock.pacific_month(month)
    lacking = Q(start_at__gte=start) & (Q(current__provisional=True) | Q(current__missing_minutes__gt=0))
    rows = queries.charges(staff).filter(lacking | Q(current__is_open=True), start_at__lt=min(stop, now))
    return rows.order_by("-current__is_open", "-current__missing_minutes", "start_at", "pk")


def described(staff: User, now: datetime, charges: list[Charge]) -> list[Doubtful]:
    versions = Version.objects.defer("inputs").in_bulk([each.current_id for each in charges])
    standing = gate.visible(staff, Order).filter(is_open=True, charged__charge__in=charges).select_related("charged")
    return [
        Doubtful(
            each,
            [
                *(_release(o) for o in standing if o.charged.charge_id == each.pk),
                *_lacks(versions[each.current_id], now),
            ],
        )
        for each in charges
    ]


def _release(order: Order) -> Gap:
    what = f"Order {order} has not been released."
    if order.channel == Channel.PHONE:
        return Gap(what, "Record its release", reverse("phoned-order", args=[order.pk]))
    return Gap(what, "Load it again, with its stop", reverse("uploads"))


def _lacks(version: Version, now: datetime) -> Iterator[Gap]:
    assessment, uploads = version.assessment(), reverse("uploads")
    if missing := progress.so_far(assessment, now).missing_minutes:
        yield Gap(f"There is no reading for {units.counted(missing, 'minute')}.", "Load the readings", uploads)
    elif version.stop_at > now:
        yield Gap("It is not over.", "Watch it", reverse("advisor"))
    if assessment.awaits_index:
        yield Gap("The price index does not cover every billed hour.", "Load the prices", uploads)
    if assessment.assumes_approval:
        yield Gap("A curtailment's approval time is assumed.", "Load the tag's approval history", uploads)
