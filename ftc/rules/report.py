"""An assessment as JSON, for the command and the API alike. Amounts are decimal strings."""

from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from ftc.rules import bills, explain, invoices
from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.beside import Difference
from ftc.rules.minutes import Note
from ftc.rules.rulings import rulings
from ftc.rules.worth import worth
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
            "assessed": str(interval.assessed),
            "waived": str(interval.waived),
            "provisional": interval.provisional or assessment.assumes_approval,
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
        "assessed": str(assessment.assessed),
        "waived": str(assessment.waived),
        "provisional": assessment.provisional,
        "open": assessment.is_open,
        "review": assessment.needs_review,
    }


def grounds(assessment: Assessment, inputs: Inputs) -> Json:
    """Return what the rules were worth, and the rulings and waivers that the charge rests on."""
    return {
        "worth": {name: str(amount) for name, amount in asdict(worth(assessment, inputs)).items()},
        "rulings": [asdict(ruling) for ruling in rulings(assessment, inputs)],
        "waivers": [
            {"start": clock.iso(w.start), "stop": clock.iso(w.stop), "share": f"{w.share:f}", "reason": w.reason}
            for w in assessment.waivers
        ],
    }


def bill_checks(checks: Sequence[bills.Check], *, differences_only: bool = False) -> Json:
    """Return the comparison with the bills. Its totals cover every interval, whether or not it is listed."""
    sums = bills.totals(checks)
    return {
        "bills": [
            {
                "resource": each.resource,
                "start": clock.iso(each.at),
                "invoice": each.bill.invoice if each.bill else None,
                "billed_kwh": str(each.bill.kwh) if each.bill else None,
                "billed": str(each.billed),
                "recomputed_kwh": str(each.recomputed_kwh),
                "recomputed": str(each.recomputed),
                "difference": str(each.difference),
                "differs": each.differs,
                "reason": each.why,
            }
            for each in checks
            if each.differs or not differences_only
        ],
        "billed_total": str(sums.billed),
        "difference": str(sums.difference),
        "differences": sums.differences,
    }


def invoice(checked: invoices.Checked) -> Json:
    fact, theirs = checked.ours.invoice, None
    if checked.theirs:
        differences = [
            _stretch(each)
            | {"kind": each.kind, "worth": str(each.worth), "contrasts": [c._asdict() for c in each.contrasts]}
            for each in checked.differences
        ]
        theirs = _answer(checked.theirs) | {"answer": checked.headline, "differences": differences}
    return {
        "customer": fact.customer,
        "resource": fact.plant or None,
        "month": f"{fact.month:%Y-%m}",
        "billed": str(fact.charge),
        **_answer(checked.ours),
        "supporting_data": theirs,
    }


def _answer(answer: invoices.Answer) -> Json:
    return {
        "recomputed": str(answer.recomputed),
        "difference": str(answer.difference),
        "reproduced": answer.reproduced,
        "explained_by": [list(map(str, lead.variants)) for lead in answer.leads],
        "answer": answer.headline,
        "missing": answer.gaps,
        "ask_for": [] if answer.reproduced else list(map(_stretch, answer.to_ask)),
    }


def _stretch(row: invoices.Stretch | Difference) -> Json:
    return {"resource": row.resource, "start": clock.iso(row.start), "stop": clock.iso(row.stop)}


def total(assessments: Sequence[Assessment]) -> Decimal:
    return sum((assessment.total for assessment in assessments), Decimal("0.00"))


def whole(assessments: Sequence[Assessment], *, with_minutes: bool = False) -> Json:
    parts = {"windows": windows, "intervals": intervals} | ({"minutes": minutes} if with_minutes else {})
    return {
        **{name: [row for each in assessments for row in rows(each)] for name, rows in parts.items()},
        "charges": [summary(each) for each in assessments],
        "total": str(total(assessments)),
    }
