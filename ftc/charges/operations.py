"""Reassessing a resource: which episodes, under which charges, and whether anything changed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime, timedelta
from functools import partial

from django.db.models import QuerySet

from ftc.charges import working
from ftc.charges.inputs import Group, batches, gather_each, groups, span
from ftc.charges.models import Charge, ChargedOrder, IntervalFigures, Outcome, ResourceTotals, Version
from ftc.rules import archive, explain, guidance
from ftc.rules.assessment import RULES_VERSION, Assessment, Inputs, assess_all
from ftc.rules.minutes import Minutes
from portal.billing.versions import Computed, save_changed
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.records import queries
from portal.records.models import Order, Resource


def reassess(
    resource: Resource,
    spans: Sequence[tuple[int, int]],
    tables: Sequence[str],
    now: datetime,
    correctors: Collection[str] = (),
) -> None:
    """Bring up to date each charge that the ordered spans of minutes touch.

    The caller holds the resource's lock, so that no load or other worker is at work on it. `correctors` says who
    has corrected its records since it was last assessed, as `Touched.corrector` does.
    """
    tariff, metered_until = queries.tariff(), queries.metered_until(resource)
    claimed: set[int] = set()
    heirs: dict[int, Charge] = {}
    orderless = list(_orderless(resource)) if "orders" in tables else []
    for batch in batches(_affected_nearby(resource, spans)):
        charges = _claim(resource, batch, claimed, orderless)
        for group, charge in zip(batch, charges, strict=True):
            heirs |= dict.fromkeys(group.charge_ids, charge)
        _save(charges, assess_all(gather_each(resource, batch, tariff, metered_until)), tables, now, correctors)
    for charge_id in heirs.keys() - claimed:
        Charge.objects.filter(pk=charge_id).update(merged_into=heirs[charge_id], settled=False)
    if orderless:
        _empty(resource, tariff, tables, now)
    save_totals(resource)


def save_totals(resource: Resource) -> None:
    """Add up the resource's charges again. Whoever changes one calls this, under the resource's lock."""
    sums = Charge.objects.filter(resource=resource, merged_into=None).aggregate(**ResourceTotals.of_charges())
    ResourceTotals(resource=resource, **sums).save()


def _charges() -> QuerySet[Charge]:
    return Charge.objects.select_related("current").defer("current__result", "current__inputs")


def _orderless(resource: Resource) -> QuerySet[Charge]:
    """Return the standing charges whose every order has been voided."""
    return _charges().filter(resource=resource, merged_into=None, orders=None)


def _empty(resource: Resource, tariff: Tariff, tables: Sequence[str], now: datetime) -> None:
    """Give a version of $0 to each charge that has no order left."""
    charges = list(_orderless(resource).exclude(current__outcome=Outcome.VOIDED))
    inputs = Inputs(resource.fact(), (), (), Series.of(), {}, tariff, None)
    frames = (MinuteRange(clock.down(charge.start_at), clock.down(charge.start_at)) for charge in charges)
    nothing = (Assessment(resource.name, inputs.resource.kind, f, (), (), Minutes.empty(), (), ()) for f in frames)
    _save(charges, ((each, inputs) for each in nothing), tables, now, ["person"])


def _claim(resource: Resource, batch: Sequence[Group], claimed: set[int], orderless: Sequence[Charge]) -> list[Charge]:
    """Return each group's charge, and move the group's orders to it."""
    stored = _charges().in_bulk({pk for group in batch for pk in group.charge_ids})
    stored |= {charge.pk: charge for charge in orderless}
    charges = []
    for group in batch:
        # The oldest charge keeps its identity when episodes join, and the earliest episode keeps it when they part.
        # Orders that are put back, or entered again, return to the charge that their void emptied.
        emptied = {charge.pk for charge in orderless if group.start <= charge.start_at < group.stop}
        free = sorted(group.charge_ids - claimed or emptied - claimed)[:1]
        charges.append(stored[free[0]] if free else Charge(resource=resource, start_at=group.start))
        claimed.update(free)
    Charge.objects.bulk_create(charge for charge in charges if not charge.pk)
    ChargedOrder.objects.bulk_create(
        (
            ChargedOrder(order_id=pk, charge=charge)
            for group, charge in zip(batch, charges, strict=True)
            for pk, was in group.orders.values()
            if was != charge.pk
        ),
        batch_size=500,
        update_conflicts=True,
        update_fields=["charge"],
        unique_fields=["order"],
    )
    return charges


def _affected_nearby(resource: Resource, spans: Sequence[tuple[int, int]]) -> list[Group]:
    """Return what `_affected` would among all of the resource's groups, reading only the orders near the spans."""
    if not spans:
        return []
    orders, margin = Order.objects.filter(resource=resource), timedelta(days=1)
    start, stop = clock.instant(spans[0][0]), clock.instant(spans[-1][1])
    start = min([start, *orders.filter(is_open=True).values_list("start_at", flat=True)])
    while True:
        within = start - margin, stop + margin
        found = _affected(groups(resource, within), spans)
        extents = [(start, stop), *((group.start, group.stop) for group in found)]
        for pks in queries.batches({pk for group in found for pk in group.charge_ids}):
            extents += ChargedOrder.objects.filter(charge__in=pks).values_list("order__start_at", "order__stop_at")
        start, stop = min(first for first, _ in extents), max(last for _, last in extents)
        # Orders more than an interval apart are never joined.
        if within[0] < start - clock.INTERVAL * clock.MINUTE and stop + clock.INTERVAL * clock.MINUTE < within[1]:
            return found
        margin *= 2


def _affected(groups: list[Group], spans: Sequence[tuple[int, int]]) -> list[Group]:
    """Return the groups that a span touches, and any that share a charge with those, since an order may have moved."""
    sharing = defaultdict(list)
    for index, group in enumerate(groups):
        for charge_id in group.charge_ids:
            sharing[charge_id].append(index)
    found = {index for index, group in enumerate(groups) if _touches(group, spans)}
    unvisited = list(found)
    while unvisited:
        linked = {other for charge_id in groups[unvisited.pop()].charge_ids for other in sharing[charge_id]} - found
        found |= linked
        unvisited += linked
    return [groups[index] for index in sorted(found)]


def _touches(group: Group, spans: Sequence[tuple[int, int]]) -> bool:
    index = bisect_right(spans, clock.down(group.start), key=lambda each: each[1])
    # Any later reading moves the end of an episode that is still open.
    return index < len(spans) and (group.is_open or spans[index][0] < clock.up(group.stop))


def _save(
    charges: Sequence[Charge],
    assessed: Iterable[tuple[Assessment, Inputs]],
    tables: Sequence[str],
    now: datetime,
    correctors: Collection[str],
) -> None:
    """Save the result, with its intervals' figures, of each charge whose result has changed."""
    results, intervals, corrected = [], {}, []
    for charge, (assessment, inputs) in zip(charges, assessed, strict=True):
        packed, digest = archive.pack_assessment(assessment)
        results.append(Computed(charge, digest, partial(_fields, assessment, inputs, packed, now)))
        intervals[charge.pk] = assessment.intervals
        if (last := charge.current) and last.digest != digest and working.is_outdated_by(last, correctors):
            corrected.append(last.pk)
    working.freeze(corrected)
    versions = save_changed(
        Version, results, RULES_VERSION, tables, now, repeated=["start_at"], working=working.results()
    )
    if replaced := [each.current.pk for each in charges if each.current and each.current in versions]:
        IntervalFigures.objects.filter(version__in=replaced).delete()
    IntervalFigures.objects.bulk_create(
        IntervalFigures.of(version, its) for version in versions if (its := intervals[version.charge_id])
    )


def _fields(assessment: Assessment, inputs: Inputs, packed: bytes, now: datetime) -> dict[str, object]:
    start, stop = span(assessment.frame)
    first, *others = [explain.named(order) for order in assessment.orders] or ["orders voided"]
    is_working = bool(assessment.orders) and (assessment.is_open or stop > now)
    return {
        "result": packed,
        "inputs": archive.pack_inputs(inputs, assessment),
        "start_at": start,
        "stop_at": stop,
        "orders_text": first + (f" and {len(others)} more" if others else ""),
        "outcome": _outcome(assessment),
        "cents": int(assessment.total.scaleb(2)),
        "waived_cents": int(assessment.waived.scaleb(2)),
        "billed_wh": int(assessment.billed_kwh.scaleb(3)),
        "missing_minutes": assessment.missing_minutes,
        "provisional": assessment.provisional,
        "is_open": assessment.is_open,
        "needs_review": assessment.needs_review,
        "working": is_working,
        "checkpoint": guidance.checkpoint(assessment, now) if is_working else None,
    }


def _outcome(assessment: Assessment) -> Outcome:
    if not assessment.orders:
        return Outcome.VOIDED
    if any(interval.billed_kw_seconds for interval in assessment.intervals):
        return Outcome.CHARGED
    if assessment.missing_minutes:
        return Outcome.INCOMPLETE
    return Outcome.COMPLIED if assessment.intervals else Outcome.NOT_JUDGED
