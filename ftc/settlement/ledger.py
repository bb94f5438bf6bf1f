"""Puts these charges on statements, which is also what lets them be disputed."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import Any

from django.db.models import F, Q, QuerySet, prefetch_related_objects
from django.urls import reverse

from ftc.settlement import evidence as settled
from ftc.settlement import queries, results
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.jobs import DeviationJob, IntertieJob, OffsetJob
from ftc.settlement.models import Charge, Version
from portal.accounts import gate
from portal.billing.disputes.models import Dispute
from portal.billing.jobs import spans_by_key
from portal.billing.kinds import Basis, Deadline, Item, Panel, Part, VersionedKind, at_revisions
from portal.core import clock
from portal.core.settlement_tariff import DISAGREEMENT_DAYS
from portal.records import queries as records
from portal.records.models import Resource

MOST_LINES = 100  # of one table's changes


class _Settled(VersionedKind):
    versions = Version
    changes_serializer = "ftc.settlement.serializers.SettlementChangesSerializer"
    late_start = timedelta()  # how long after its charge an item starts

    def rows(self, customer_ids: Collection[int]) -> QuerySet[Any]:
        # A charge that is no longer its customer's is left out, so it cannot be issued and what was issued is credited.
        return Charge.objects.filter(Charge.CUSTOMER_SEES(), kind=self.key, customer__in=customer_ids).alias(
            owner=F("customer"),
            its_account=F("subject"),
            its_revision=F("current__number"),
            its_start=F("start_at") + self.late_start,
            its_stop=F("stop_at"),
            is_provisional=~Q(current__provisional="", current__blocked=""),
            may_cost=~Q(current__cents=0, current__provisional="", current__blocked=""),
        )

    @property
    def charges(self) -> QuerySet[Any]:
        return Charge.objects.filter(kind=self.key)

    def of_resources(self, resource_ids: Collection[int]) -> Q:
        return Q(subject__in=Resource.objects.filter(pk__in=resource_ids).values("name"))

    def during(self, start: datetime, stop: datetime) -> Q:
        # An intertie's item starts later than its charge does, and no later than it stops.
        return Q(start_at__lte=stop, stop_at__gte=start)

    def read(self, rows: QuerySet[Any], customer_ids: Collection[int], now: datetime) -> Iterator[tuple[int, Item]]:
        # Read before the charges, so that a job that ends in between cannot make an old result look current.
        resources = Resource.objects.filter(customer__in=customer_ids).values_list("pk", flat=True)
        spans = [span for its in spans_by_key(queries.waiting(self.key, resources)).values() for span in its]
        charges = list(rows.select_related("current").defer("current__packed_result", "current__packed_tables"))
        prefetch_related_objects([charge for charge in charges if charge.current.review], "findings")
        for charge in charges:
            version, first, last = charge.current, clock.down(charge.start_at), clock.up(charge.stop_at)
            assert version
            blocked = version.blocked
            if not blocked and charge.stop_at > now:
                blocked = "It is not over yet."
            elif not blocked and any(start - clock.DAY <= last and first <= stop + clock.DAY for start, stop in spans):
                blocked = "New data for it is waiting to be assessed."
            yield (
                charge.customer_id,
                Item(
                    id=charge.pk,
                    revision=version.number,
                    account=charge.subject,
                    resource=charge.subject if self.key == results.SettlementKind.DEVIATION else "",
                    title=version.title,
                    start_at=charge.start_at + self.late_start,
                    stop_at=charge.stop_at,
                    cents=version.cents,
                    digest=version.digest,
                    provisional=version.provisional or version.blocked,
                    blocked=blocked,
                    note=version.review if charge.awaits_review else "",
                ),
            )

    def parts_of_each(self, items: Sequence[Item]) -> Iterator[tuple[int, list[Part]]]:
        for version in at_revisions(Version.objects.only("charge", "number", "packed_result"), items):
            yield version.charge_id, _parts(version.result())

    def url(self, item_id: int, revision: int | None = None) -> str:
        return (
            reverse("settlement-version", args=[item_id, revision])
            if revision
            else reverse("settlement", args=[item_id])
        )

    def evidence(self, viewer: gate.Viewer, dispute: Dispute) -> Panel | None:
        return self.picture(viewer, dispute.line.item, dispute.line.revision)

    def picture(self, viewer: gate.Viewer, item_id: int, revision: int | None) -> Panel | None:
        version = gate.visible(viewer, Version).filter(charge=item_id, number=revision or 0).first()
        return Panel("settlement/evidence.html", {"version": version, "result": version.result()}) if version else None

    def changes(self, viewer: gate.Viewer, before: Sequence[Basis], after: Sequence[Basis]) -> Panel | None:
        versions = gate.visible(viewer, Version)
        old, new = (
            next((v for pk, n in side for v in versions.filter(charge=pk, number=n)), None) for side in (before, after)
        )
        if not old or not new:
            return None
        was, now, tables = old.tables(), new.tables(), []
        for name in sorted({*was, *now}) if new.rows else ():
            (_, *earlier), (header, *later) = (
                side.get(name, (was | now)[name].partition("\n")[0]).splitlines() for side in (was, now)
            )
            gone, come = _without(earlier, later), _without(later, earlier)
            if gone or come:
                tables.append(
                    (name.removesuffix(".csv"), header, gone[:MOST_LINES], come[:MOST_LINES], max(len(gone), len(come)))
                )
        return Panel("settlement/changes.html", {"old": old, "new": new, "tables": tables, "most": MOST_LINES})


def _parts(result: results.Result) -> list[Part]:
    return [
        Part(
            key=row.key,
            label=settled.label(result, row.start),
            cents=row.cents,
            detail=" ".join([row.reason, *row.workings[:3]]),
            start_at=row.start,
            kwh=row.mwh * 1000,
            rate=row.rate,
        )
        for row in result.rows
    ]


def _without(lines: list[str], others: list[str]) -> list[str]:
    known = set(others)
    return [line for line in lines if line not in known]


class Deviation(_Settled):
    key, label, part_name = results.SettlementKind.DEVIATION.value, results.SettlementKind.DEVIATION.label, "hour"
    job = DeviationJob()
    grounds = (
        ("meter", "The meter readings are wrong"),
        ("schedule", "A tag or dispatch target is wrong"),
        ("order", "The resource was following a dispatch order"),
        ("thresholds", "The hour was not over both thresholds"),
        ("rate", "The LMP is wrong"),
    )


class Offset(_Settled):
    key, label, part_name = results.SettlementKind.OFFSET.value, results.SettlementKind.OFFSET.label, "period"
    job = OffsetJob()
    grounds = (("demand", "Our Measured Demand is wrong"), ("amount", "The offset is wrong"))


class Intertie(_Settled):
    key, label, part_name = results.SettlementKind.INTERTIE.value, results.SettlementKind.INTERTIE.label, "hour"
    job = IntertieJob()
    late_start = timedelta(hours=3)  # an EST day starts on the Pacific day before, and must fall in its own month
    dispute_name = "Notice of Disagreement"
    grounds = (
        ("counter_intuitive", "The failure helped the grid"),
        ("reason", "The reason for the failure is wrong"),
        ("quantity", "The quantities are wrong"),
        ("price", "A price or the bias is wrong"),
    )

    def filing_deadline(self, issued_at: datetime) -> Deadline:
        day = intertie.disagreement_due(issued_at, records.tariff().at(DISAGREEMENT_DAYS, clock.down(issued_at)))
        return Deadline(
            datetime.combine(day + timedelta(days=1), time(), clock.EASTERN_STANDARD), f"by {clock.day_text(day)}"
        )
