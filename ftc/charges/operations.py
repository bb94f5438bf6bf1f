"""Reassessing a resource: which episodes, under which charges, and whether anything changed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from ftc.charges.inputs import Group, gather, groups, span
from ftc.charges.models import Charge, ChargedOrder, Outcome, Version
from ftc.rules import archive, explain
from ftc.rules.assessment import RULES_VERSION, Assessment, Inputs, assess
from portal.core import clock
from portal.records import queries
from portal.records.models import Resource


def reassess(resource: Resource, spans: Sequence[tuple[int, int]], tables: Sequence[str], now: datetime) -> None:
    """Bring up to date each charge that the ordered spans of minutes touch.

    The caller holds the resource's lock, so that no load or other worker is at work on it.
    """
    tariff, metered_until = queries.tariff(), queries.metered_until(resource)
    claimed: set[int] = set()
    heirs: dict[int, Charge] = {}
    for group in _affected(groups(resource), spans):
        # The oldest charge keeps its identity when episodes join, and the earliest episode keeps it when they part.
        free = sorted(group.charge_ids - claimed)
        charge = (
            Charge.objects.get(pk=free[0]) if free else Charge.objects.create(resource=resource, start_at=group.start)
        )
        claimed.add(charge.pk)
        heirs |= dict.fromkeys(group.charge_ids, charge)
        ChargedOrder.objects.bulk_create(
            (ChargedOrder(order_id=pk, charge=charge) for pk, was in group.orders.values() if was != charge.pk),
            batch_size=500,
            update_conflicts=True,
            update_fields=["charge"],
            unique_fields=["order"],
        )
        episode, inputs = gather(resource, group, tariff, metered_until)
        _save(charge, assess(episode, inputs), inputs, tables, now)
    for charge_id in heirs.keys() - claimed:
        Charge.objects.filter(pk=charge_id).update(merged_into=heirs[charge_id])


def _affected(groups: list[Group], spans: Sequence[tuple[int, int]]) -> list[Group]:
    """The groups that a span touches, and any that share a charge with those: an order may have moved between them."""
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


def _save(charge: Charge, assessment: Assessment, inputs: Inputs, tables: Sequence[str], now: datetime) -> None:
    result, digest = archive.pack_assessment(assessment)
    number, stored = Version.objects.filter(pk=charge.current_id or 0).values_list("number", "digest").first() or (
        0,
        "",
    )
    if digest == stored:
        return
    charge.start_at, stop = span(assessment.frame)
    first, *others = assessment.orders
    charge.current = Version.objects.create(
        charge=charge,
        number=number + 1,
        created_at=now,
        prompted_by=list(tables),
        rules_version=RULES_VERSION,
        digest=digest,
        result=result,
        inputs=archive.pack_inputs(inputs, assessment),
        start_at=charge.start_at,
        stop_at=stop,
        orders_text=explain.named(first) + (f" and {len(others)} more" if others else ""),
        outcome=_outcome(assessment),
        cents=int(assessment.total.scaleb(2)),
        waived_cents=int(assessment.waived.scaleb(2)),
        billed_wh=int(assessment.billed_kwh.scaleb(3)),
        missing_minutes=assessment.missing_minutes,
        provisional=assessment.provisional,
        is_open=assessment.is_open,
        needs_review=assessment.needs_review,
    )
    charge.save()


def _outcome(assessment: Assessment) -> Outcome:
    if any(interval.billed_kw_seconds for interval in assessment.intervals):
        return Outcome.CHARGED
    if assessment.missing_minutes:
        return Outcome.INCOMPLETE
    return Outcome.COMPLIED if assessment.intervals else Outcome.NOT_JUDGED
