"""What a charge's page shows, worked out from one stored version."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import groupby

from ftc.charges import progress
from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.billing import Interval
from ftc.rules.summary import summary as summary
from portal.core import clock, codec, units
from portal.core.facts import Order
from portal.core.tariff import PARAMETERS
from portal.records.models import Correction, Shelved


@dataclass(frozen=True, slots=True)
class Day:
    date: date
    start: int
    stop: int
    total: Decimal


@dataclass(frozen=True, slots=True)
class OrderRow:
    order: Order
    name: str
    channel: str
    opens_at: datetime
    why: str
    never_enforced: bool = False


@dataclass(frozen=True, slots=True)
class IntervalRow:
    interval: Interval
    at: datetime
    letter: str
    first_minute: int
    rate: Decimal
    why: str


def days(assessment: Assessment) -> list[Day]:
    """Return the Pacific days of an episode that is too long for one page. A shorter episode has none."""
    frame, found = assessment.frame, []
    if len(frame) <= clock.DAY:
        return []
    day = clock.instant(frame.start).astimezone(clock.PACIFIC).date()
    totals = {
        key: sum((each.charge for each in group), Decimal(0))
        for key, group in groupby(
            assessment.intervals, lambda each: clock.instant(each.start).astimezone(clock.PACIFIC).date()
        )
    }
    while (start := clock.down(clock.pacific_midnight(day))) < frame.stop:
        stop = clock.down(clock.pacific_midnight(day + timedelta(days=1)))
        found.append(Day(day, start, stop, totals.get(day, Decimal(0))))
        day += timedelta(days=1)
    return found


def orders(assessment: Assessment, day: Day | None) -> list[OrderRow]:
    return [
        OrderRow(
            order,
            explain.named(order),
            explain.CHANNELS[order.channel],
            clock.instant(opens),
            explain.window(order, opens),
            progress.is_never_enforced(assessment, index),
        )
        for index, (order, opens) in enumerate(zip(assessment.orders, assessment.windows, strict=True))
        if not day or (clock.down(order.start) < day.stop and clock.up(order.stop) > day.start)
    ]


def intervals(assessment: Assessment, day: Day | None) -> list[IntervalRow]:
    return [
        IntervalRow(
            interval=each,
            at=clock.instant(each.start),
            letter=clock.interval_letter(each.start),
            first_minute=max(each.start, assessment.frame.start),
            rate=units.rounded(each.rate.per_mwh, 3),
            why=explain.interval(each),
        )
        for each in assessment.intervals
        if not day or day.start <= each.start < day.stop
    ]


def tariff(assessment: Assessment) -> list[tuple[str, str, str]]:
    return [(PARAMETERS[each.parameter].label, each.value, each.source) for each in assessment.tariff]


def correction(row: Correction) -> tuple[str, str, str]:
    """Describe what was corrected, what it was, and what it became."""
    if row.table == "meter":
        assert row.start_at
        return (
            f"Reading for {clock.wall(row.start_at, '%H:%M:%S %Z')}",
            units.mw_text(row.before),
            units.mw_text(row.after),
        )
    if row.table == "tags":
        return f"Tag {row.key}", _step(row.before), "; ".join(map(_step, row.after)) or "removed"
    if row.table == "waivers":
        was, became = (
            f"{units.percent(Decimal(s['millionths']) / 10**6)}: {s['reason']}" for s in (row.before, row.after)
        )
        return f"Waiver from {_time(row.key)}", was, became
    changed = [name for name in row.before if row.before[name] != row.after[name]]
    before, after = ("; ".join(_field(name, side[name]) for name in changed) for side in (row.before, row.after))
    return f"{'Order' if row.table == 'orders' else 'Termination of'} {row.key}", before, after


def voided(row: Shelved) -> str:
    """Name the record that a void changed."""
    names = {"meter": "Readings", "waivers": "A waiver", "orders": "Order", "tags": "Tag"}
    name = names.get(row.table, "Termination of")
    return name if row.table in ("meter", "waivers") else f"{name} {row.key}"


def _field(name: str, value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_step, value))
    shown = _time(value) if isinstance(value, str) and name.endswith(("_at", "start")) else value
    return f"{name.replace('_', ' ')} {shown or 'blank'}"


def _step(step: codec.Json) -> str:
    span = f"from {_time(step['start'])} {'to ' + _time(step['stop']) if step['stop'] else 'until released'}"
    return ", ".join(filter(None, [f"{units.mw_text(step['kw'])} {span}", step.get("status"), step.get("reason")]))


def _time(text: str) -> str:
    return clock.moment_text(datetime.fromisoformat(text))
