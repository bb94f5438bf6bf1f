"""A download's results. The writer and the verifier both take their rows from here."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ftc.documents.cells import Cell
from ftc.evidence import layout
from ftc.evidence.bundle import Bundle
from ftc.rules import report, waivers
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Note, Rule
from portal.core import clock, units
from portal.core.facts import Dataset
from portal.core.series import Series

# The columns that `verify` compares. The files add `reason`, whose wording may change between releases.
INTERVAL_COLUMNS = (
    *("charge_id", "resource", "start", "missing_minutes", "kwh", "billed_kwh"),
    *("index", "rate", "assessed", "waived", "charge"),
)
MINUTE_COLUMNS = (
    *("charge_id", "resource", "start", "reading_mw", "ordered_mw", "enforced_mw", "level_mw", "floor_mw"),
    *("excess_kwh", "deficit_kwh", "waived_share", "touch", "rule", "order_id"),
    # Exact, so that a change to one short reading shows although the minute's average rounds the same.
    *("metered_seconds", "metered_kw_seconds"),
)


def intervals(charge_id: int, assessment: Assessment) -> Iterator[Sequence[Cell]]:
    for each in assessment.intervals:
        index = None if each.rate.index is None else units.rounded(each.rate.index, 6)
        yield (
            *(charge_id, assessment.resource, clock.instant(each.start), each.missing_minutes),
            *(each.kwh, each.billed_kwh, index, units.rounded(each.rate.per_mwh, 6)),
            *(each.assessed, each.waived, each.charge),
        )


def minutes(charge_id: int, assessment: Assessment, readings: Series) -> Iterator[Sequence[Cell]]:
    m, frame = assessment.minutes, assessment.frame
    kw_seconds, seconds = readings.totals(frame.start * 60, 60, len(frame))
    columns = (
        *(m.minute, m.excess, m.deficit, waivers.shares(assessment.waivers, m.minute), m.noted(Note.TOUCHED)),
        *(m.rule, m.order, seconds, kw_seconds, m.reading, m.ordered, m.enforced, m.level, m.floor),
    )
    for minute, excess, deficit, share, touch, rule, order, *more in zip(*(c.tolist() for c in columns), strict=True):
        yield (
            *(charge_id, assessment.resource, clock.instant(minute)),
            *(None if kw == units.NONE else units.mw(kw) for kw in more[2:]),
            *(units.kwh(excess), units.kwh(deficit), Decimal(share) / waivers.WHOLE, touch, Rule(rule).name.lower()),
            *(assessment.orders[order].order_id if order >= 0 else None, *more[:2]),
        )


def figures(assessment: Assessment) -> report.Json:
    """What `verify` compares of a charge as a whole."""
    summary = report.summary(assessment)
    windows = {row["order_id"]: row["start"] for row in report.windows(assessment)}
    kept = ("resource", "start", "stop", "orders", "assessed", "waived", "charge", "provisional")
    return {"kind": str(assessment.kind), **{key: summary[key] for key in kept}, "windows": windows}


def neighbours(bundle: Bundle, facts: Dataset) -> list[tuple[str, str]]:
    own = {(order.resource, order.order_id) for entry in bundle.entries for order in entry.assessment.orders}
    return [key for order in facts.orders if (key := (order.resource, order.order_id)) not in own]


def charges(bundle: Bundle, facts: Dataset) -> report.Json:
    return {
        "format": layout.FORMAT,
        "title": bundle.title,
        "customer": bundle.customer,
        "simulated": bundle.simulated,
        "as_of": clock.iso(bundle.as_of),
        "notes": list(bundle.remarks),
        "total": str(bundle.total),
        "charges": [
            {
                "id": entry.charge_id,
                "version": entry.version,
                "rules_version": entry.rules_version,
                "assessed_at": clock.iso(entry.assessed_at),
                **figures(entry.assessment),
                **report.grounds(entry.assessment, entry.inputs),
            }
            for entry in bundle.entries
        ],
        "neighbours": neighbours(bundle, facts),
    }
