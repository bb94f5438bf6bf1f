"""An assessment as JSON, for the command and the API alike. Amounts are decimal strings."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Note
from portal.core import clock, units

Json = dict[str, Any]


def windows(assessment: Assessment) -> list[Json]:
    return [
        {
            "order_id": order.order_id,
            "resource": assessment.resource,
            "start": clock.iso(clock.instant(opens)),
            "reason": explain.window(order, opens),
        }
        for order, opens in zip(assessment.orders, assessment.windows, strict=True)
    ]


def intervals(assessment: Assessment) -> list[Json]:
    return [
        {
            "resource": assessment.resource,
            "start": clock.iso(clock.instant(interval.start)),
            "minutes": list(interval.minutes),
            "missing_minutes": interval.missing_minutes,
            "kwh": str(interval.kwh),
            "billed_kwh": str(interval.billed_kwh),
            "rate": str(units.rounded(interval.rate.per_mwh, 3)),
            "charge": str(interval.charge),
            "provisional": interval.provisional,
            "reason": explain.interval(interval),
        }
        for interval in assessment.intervals
    ]


def minutes(assessment: Assessment) -> list[Json]:
    return [
        {
            "resource": assessment.resource,
            "start": clock.iso(minute.at),
            "reading_mw": units.mw_json(minute.reading),
            "level_mw": units.mw_json(minute.level),
            "floor_mw": units.mw_json(minute.floor),
            "excess_kwh": str(minute.excess_kwh),
            "deficit_kwh": str(minute.deficit_kwh),
            "missing": minute.missing,
            "touch": Note.TOUCHED in minute.notes,
            "order_id": minute.order.order_id if minute.order else None,
            "rule": minute.rule.name.lower(),
            "section": minute.section,
            "reason": minute.reason,
        }
        for minute in explain.minutes(assessment)
    ]


def summary(assessment: Assessment) -> Json:
    return {
        "resource": assessment.resource,
        "start": clock.iso(clock.instant(assessment.frame.start)),
        "stop": clock.iso(clock.instant(assessment.frame.stop)),
        "orders": [order.order_id for order in assessment.orders],
        "charge": str(assessment.total),
        "provisional": assessment.provisional,
        "open": assessment.is_open,
        "review": assessment.needs_review,
    }


def total(assessments: Sequence[Assessment]) -> Decimal:
    return sum((assessment.total for assessment in assessments), Decimal("0.00"))


def whole(assessments: Sequence[Assessment], *, with_minutes: bool = False) -> Json:
    parts = {"windows": windows, "intervals": intervals} | ({"minutes": minutes} if with_minutes else {})
    return {
        **{name: [row for each in assessments for row in rows(each)] for name, rows in parts.items()},
        "charges": [summary(each) for each in assessments],
        "total": str(total(assessments)),
    }
