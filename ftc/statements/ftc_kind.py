"""Failure to Comply charges in the ledger. An item is a charge, an account is a resource, and a part is an interval."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from django.urls import reverse

from ftc.charges import jobs
from ftc.charges.models import Charge, Version
from ftc.rules import explain
from ftc.statements import differences, money
from ftc.statements.kinds import Basis, Item, Kind, Panel, Part
from portal.accounts import gate
from portal.core import clock, units
from portal.records.models import Resource

KEY = "ftc"
_FIELDS = (
    "number",
    "digest",
    "start_at",
    "stop_at",
    "cents",
    "orders_text",
    "missing_minutes",
    "provisional",
    "is_open",
    "needs_review",
)


class FailureToComply(Kind):
    key, label, part_name = KEY, "Failure to Comply", "interval"
    grounds = (
        ("meter", "The meter readings are wrong"),
        ("order", "The order was not received, or its time or level is wrong"),
        ("schedule", "A schedule, replacement or termination was not counted"),
        ("ramp", "Higher Of or the Touch Line was misapplied"),
        ("exempt", "The resource was exempt"),
        ("rate", "The rate or the index is wrong"),
        ("force_majeure", "Force majeure"),
    )

    def items(self, customer_id: int, now: datetime, account: str | None = None) -> Iterator[Item]:
        resources = Resource.objects.filter(customer=customer_id, **({} if account is None else {"pk": account}))
        names = dict(resources.values_list("pk", "name"))
        # Read before the charges, so that a job that ends in between cannot make an old result look current.
        waiting: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for job in jobs.waiting(names):
            waiting[job.key] += job.payload["spans"]
        charges = Charge.objects.filter(resource__in=resources, merged_into=None)
        for pk, resource_id, *values in charges.values_list(
            "pk", "resource", *(f"current__{name}" for name in _FIELDS)
        ):
            version = Version(**dict(zip(_FIELDS, values, strict=True)))
            yield Item(
                id=pk,
                revision=version.number,
                account=str(resource_id),
                resource=names[resource_id],
                title=f"{names[resource_id]}, {version.orders_text}",
                start_at=version.start_at,
                stop_at=version.stop_at,
                cents=version.cents,
                digest=version.digest,
                provisional=_provisional(version),
                blocked=_blocked(version, [*waiting[""], *waiting[str(resource_id)]], now),
                note="A second order removed the OCBR exemption." * version.needs_review,
            )

    def parts(self, item: Item) -> list[Part]:
        version = Version.objects.defer("inputs").get(charge=item.id, number=item.revision)
        return [
            Part(
                key=f"{clock.instant(each.start):%Y-%m-%dT%H:%MZ}",
                label=clock.wall(clock.instant(each.start), "%b %-d, %Y, %H:%M %Z"),
                cents=money.cents(each.charge),
                detail=explain.interval(each),
                start_at=clock.instant(each.start),
                kwh=each.billed_kwh,
                rate=units.rounded(each.rate.per_mwh, 6),
            )
            for each in version.assessment().intervals
        ]

    def url(self, item_id: int, revision: int | None = None) -> str:
        return reverse("charge-version", args=[item_id, revision]) if revision else reverse("charge", args=[item_id])

    def changes(self, viewer: gate.Viewer, before: Sequence[Basis], after: Sequence[Basis]) -> Panel | None:
        versions = gate.visible(viewer, Version).select_related("charge")
        old, new = ([v for pk, n in side for v in versions.filter(charge=pk, number=n)] for side in (before, after))
        if not old or not new:  # the resource has gone to another customer
            return None
        return Panel(
            "statements/differences.html", {"before": old, "after": new, "found": differences.between(old, new)}
        )


def _provisional(version: Version) -> str:
    if count := version.missing_minutes:
        return f"{count:,} minute{'s have' if count > 1 else ' has'} no reading."
    if version.is_open:
        return "An order has not been released."
    return "The price index does not cover every billed hour." if version.provisional else ""


def _blocked(version: Version, waiting: list[tuple[int, int]], now: datetime) -> str:
    if version.is_open:
        return "An order has not been released."
    if version.stop_at > now:
        return "It is not over yet."
    first, last = clock.down(version.start_at), clock.up(version.stop_at)
    if any(start <= last and first <= stop for start, stop in waiting):
        return "New data for it is waiting to be assessed."
    return ""
