"""Failure to Comply charges in the ledger. An item is a charge, an account is a resource, and a part is an interval."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.urls import reverse

from ftc.charges import differences, ftc_panel, jobs, working
from ftc.charges.models import Charge, IntervalFigures, Version
from ftc.rules import archive, explain
from ftc.rules.billing import Interval
from portal.accounts import gate
from portal.billing import money
from portal.billing.disputes.models import Dispute
from portal.billing.jobs import spans_by_key
from portal.billing.kinds import Basis, Item, Panel, Part, VersionedKind, at_revisions
from portal.core import clock, units
from portal.records.models import Resource
from portal.records.queries import batches

KEY = "ftc"


class _Summary(NamedTuple):
    """The fields of a version that describe its item."""

    number: int
    digest: str
    start_at: datetime
    stop_at: datetime
    cents: int
    orders_text: str
    missing_minutes: int
    provisional: bool
    is_open: bool
    needs_review: bool


class FailureToComply(VersionedKind):
    key, label, part_name = KEY, "Failure to Comply", "interval"
    job, versions = jobs.AssessJob(), Version
    changes_serializer = "ftc.charges.serializers.FtcChangesSerializer"
    grounds = (
        ("meter", "The meter readings are wrong"),
        ("order", "The order was not received, or its time or level is wrong"),
        ("schedule", "A schedule, replacement or termination was not counted"),
        ("ramp", "Higher Of or the Touch Line was misapplied"),
        ("exempt", "The resource was exempt"),
        ("rate", "The rate or the index is wrong"),
        ("force_majeure", "Force majeure"),
    )

    def rows(self, customer_ids: Collection[int]) -> QuerySet[Any]:
        provisional = ~Q(current__missing_minutes=0, current__provisional=False, current__is_open=False)
        return Charge.objects.filter(resource__customer__in=customer_ids, merged_into=None).alias(
            owner=F("resource__customer"),
            its_account=Cast("resource", TextField()),
            its_revision=F("current__number"),
            its_start=F("start_at"),
            its_stop=F("current__stop_at"),
            is_provisional=provisional,
            may_cost=~Q(current__cents=0) | provisional,
        )

    def during(self, start: datetime, stop: datetime) -> Q:
        return Q(start_at__lte=stop, current__stop_at__gte=start)

    def read(self, rows: QuerySet[Any], customer_ids: Collection[int], now: datetime) -> Iterator[tuple[int, Item]]:
        # Read before the charges, so that a job that ends in between cannot make an old result look current.
        resources = Resource.objects.filter(customer__in=customer_ids).values_list("pk", flat=True)
        waiting = spans_by_key(jobs.waiting(resources))
        whose = "pk", "resource", "resource__name", "resource__customer"
        for pk, resource_id, name, owner, *values in rows.values_list(
            *whose, *(f"current__{n}" for n in _Summary._fields)
        ):
            version = _Summary(*values)
            yield (
                owner,
                Item(
                    id=pk,
                    revision=version.number,
                    account=str(resource_id),
                    resource=name,
                    title=f"{name}, {version.orders_text}",
                    start_at=version.start_at,
                    stop_at=version.stop_at,
                    cents=version.cents,
                    digest=version.digest,
                    provisional=_provisional(version),
                    blocked=_blocked(version, [*waiting[""], *waiting[str(resource_id)]], now),
                    note="A second order removed the OCBR exemption." if version.needs_review else "",
                ),
            )

    def parts_of_each(self, items: Sequence[Item]) -> Iterator[tuple[int, list[Part]]]:
        for version in at_revisions(Version.objects.only("charge", "number", "result"), items):
            yield version.charge_id, list(map(_part, archive.unpack_intervals(version.result)))

    def outlines_of_each(self, items: Sequence[Item]) -> Iterator[tuple[int, list[Part]]]:
        for charge_id, packed in at_revisions(Version.objects.values_list("charge", "intervals__packed"), items):
            figures = IntervalFigures.LAYOUT.iter_unpack(packed or b"")
            yield charge_id, [Part(_key(clock.instant(start)), "", cents) for start, cents, *_ in figures if cents]

    def ended(self, items: Collection[Item], now: datetime) -> set[int]:
        """Count an order that has once ended as ended, or reopening it would be a way round a hold."""
        versions = Version.objects.filter(is_open=False, stop_at__lte=now).values_list("charge", flat=True).distinct()
        return {pk for some in batches(item.id for item in items) for pk in versions.filter(charge__in=some)}

    def freeze(self, items: Sequence[Item]) -> bool:
        working.freeze(list(at_revisions(working.results().values_list("pk", flat=True), items)))
        kept = at_revisions(Version.objects.values_list("charge", "digest"), items)
        return dict(kept) == {item.id: item.digest for item in items}

    def url(self, item_id: int, revision: int | None = None) -> str:
        return reverse("charge-version", args=[item_id, revision]) if revision else reverse("charge", args=[item_id])

    def evidence(self, viewer: gate.Viewer, dispute: Dispute) -> Panel | None:
        return ftc_panel.panel(viewer, dispute)

    def picture(self, viewer: gate.Viewer, item_id: int, revision: int | None) -> Panel | None:
        return ftc_panel.picture(viewer, item_id, revision)

    def rulings(self, viewer: gate.Viewer, links: Collection[Basis]) -> dict[Basis, frozenset[str]]:
        versions = gate.visible(viewer, Version).filter(charge__in={pk for pk, _ in links})
        found = versions.values_list("charge", "number", "pk", "digest")
        return {(pk, number): ftc_panel.rests_on(*which) for pk, number, *which in found if (pk, number) in links}

    def changes(self, viewer: gate.Viewer, before: Sequence[Basis], after: Sequence[Basis]) -> Panel | None:
        versions = gate.visible(viewer, Version).select_related("charge")
        old, new = ([v for pk, n in side for v in versions.filter(charge=pk, number=n)] for side in (before, after))
        if not old or not new:  # the resource has gone to another customer
            return None
        return Panel(
            "statements/differences.html", {"before": old, "after": new, "found": differences.between(old, new)}
        )


def _key(at: datetime) -> str:
    return f"{at:%Y-%m-%dT%H:%MZ}"


def _part(interval: Interval) -> Part:
    at = clock.instant(interval.start)
    return Part(
        key=_key(at),
        label=clock.minute_text(at),
        cents=money.cents(interval.charge),
        detail=explain.interval(interval),
        start_at=at,
        kwh=interval.billed_kwh,
        rate=units.rounded(interval.rate.per_mwh, 6),
    )


def _provisional(version: _Summary) -> str:
    if count := version.missing_minutes:
        return f"{count:,} minute{'s have' if count > 1 else ' has'} no reading."
    if version.is_open:
        return "An order has not been released."
    doubts = "The price index does not cover every billed hour, or a curtailment's approval is assumed."
    return doubts if version.provisional else ""


def _blocked(version: _Summary, waiting: list[tuple[int, int]], now: datetime) -> str:
    if version.is_open:
        return "An order has not been released."
    if version.stop_at > now:
        return "It is not over yet."
    first, last = clock.down(version.start_at), clock.up(version.stop_at)
    if any(start <= last and first <= stop for start, stop in waiting):
        return "New data for it is waiting to be assessed."
    return ""
