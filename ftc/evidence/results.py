"""A download's results. The writer and the verifier both take their rows from here."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import repeat

from ftc.evidence import layout
from ftc.evidence.bundle import Bundle
from ftc.rules import report, waivers
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Note, Rule
from portal.core import clock, units
from portal.core.facts import Dataset
from portal.core.series import Series
from portal.documents.cells import Cell, instants, listed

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
_RULE_NAMES = {rule.value: rule.name.lower() for rule in Rule}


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
    order_ids = {-1: None, **{index: order.order_id for index, order in enumerate(assessment.orders)}}
    return zip(
        repeat(charge_id, len(m)),
        repeat(assessment.resource, len(m)),
        instants(m.minute * 60),
        *(map(_mw, listed(kw)) for kw in (m.reading, m.ordered, m.enforced, m.level, m.floor)),
        *(map(_kwh, listed(energy)) for energy in (m.excess, m.deficit)),
        waived_shares(assessment),
        listed(m.noted(Note.TOUCHED)),
        map(_RULE_NAMES.__getitem__, listed(m.rule)),
        map(order_ids.__getitem__, listed(m.order)),
        listed(seconds),
        listed(kw_seconds),
        strict=True,
    )


def waived_shares(assessment: Assessment) -> Iterator[Decimal]:
    """Return the share of the charge that is waived in each minute."""
    return map(_share, listed(waivers.shares(assessment.waivers, assessment.minutes.minute)))


# Most minutes repeat the values of the one before.
_mw = lru_cache(lambda kw: None if kw == units.NONE else units.mw(kw))
_kwh = lru_cache(units.kwh)
_share = lru_cache(lambda share: Decimal(share) / waivers.WHOLE)


def figures(assessment: Assessment) -> report.Json:
    """Return the figures of a whole charge that `verify` compares."""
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
