"""The report's rows, from which the page, the PDF, the workbook and the email are all made."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from django.template.defaultfilters import capfirst, pluralize
from django.urls import reverse

from ftc.report import periods
from ftc.report.amounts import Amount
from ftc.report.measures import Answer
from ftc.report.queries import Event, Report
from ftc.rules import explain
from portal.core import clock, units
from portal.documents.cells import Value
from portal.documents.workbook import DOLLARS, THOUSANDTHS, Column
from portal.records.models import Resource

COSTLIEST = 10
UNKNOWN = "Not known"
_COUNT, _MINUTES = "#,##0", "General"
METHOD = (
    "Time to comply runs from an order's start, or from when it was given if that is later, to the first minute at "
    "the ordered level. In time means no later than the first minute of its FTC Window. Energy given up is an "
    "estimate: it takes the plant to have otherwise held its output of just before the orders, and counts down to the "
    "ordered level. Penalties are for Failure to Comply, after waivers. Claims count under the month that they are for."
)


class Row(NamedTuple):
    cells: Sequence[Value]  # None is not known
    link: str = ""


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: list[Row]
    total: Sequence[Value] = ()

    def texts(self, cells: Sequence[Value]) -> list[str]:
        return [text(value, column) for value, column in zip(cells, self.columns, strict=True)]


class Totals(NamedTuple):
    orders: int | None
    missed: int | None
    minutes: Decimal | str | None
    mwh: Decimal | None
    estimated: Decimal | None
    billed: Decimal | None
    claimed: Decimal | None
    recovered: Decimal | None
    gaps: str


FIGURES = (
    Column("Orders", 9, _COUNT),
    Column("Not met in time", 9, _COUNT),
    Column("Median minutes to comply", 10, _MINUTES),
    Column("MWh given up", 12, THOUSANDTHS),
    *(Column(name, 14, DOLLARS) for name in ("Estimated", "Billed", "Claimed", "Recovered")),
)
_GAPS = Column("What is missing", 30, wrap=True)


def text(value: Value, column: Column) -> str:
    match value:
        case None:
            return UNKNOWN
        case datetime():
            return clock.minute_text(value)
        case Decimal():
            return units.dollars(value) if column.number_format == DOLLARS else units.trimmed(value)
        case int():
            return f"{value:,}"
    return str(value)


def answer(report: Report) -> str:
    """Return the report in a few sentences."""
    total = totals(report)
    if total.orders is None or total.estimated is None:
        opening = f"Nothing can be estimated for {report.period.name}, because its readings or orders are missing."
    else:
        opening = (
            f"There {pluralize(total.orders, 'was,were')} {_count(total.orders, 'order')}"
            + f", and {total.missed:,} {pluralize(total.missed, 'was,were')} not met in time" * bool(total.missed)
            + f". We estimate {units.dollars(total.estimated)} of penalties."
        )
    bill = "No bill is known." if total.billed is None else f"{units.dollars(total.billed)} was billed."
    if total.claimed and total.recovered is not None:
        bill += f" {units.dollars(total.claimed)} is claimed, and {units.dollars(total.recovered)} is recovered."
    return f"{opening} {bill}"


def remarks(report: Report) -> list[str]:
    """Return what a reader must know before trusting the figures."""
    found = {
        "The data is simulated.": report.simulated,
        "New data is waiting for a worker, so these figures may be out of date.": report.behind,
        f"There are no signals for {', '.join(report.unsignalled)}, so any Limit is left out.": report.unsignalled,
        "A Limit was sent with no target, so its minutes are not judged.": report.lacks_target,
        "The period is not over.": periods.span(report.period.months)[1] > report.made_at,
    }
    return [*(remark for remark, holds in found.items() if holds), *filter(None, [totals(report).gaps])]


def tables(report: Report) -> list[Table]:
    by_month = [_by_month(report)] if len(report.period.months) > 1 else []
    return [_by_plant(report), *by_month, _costliest(report), trend(report), _orders(report)]


def totals(report: Report, plant: Resource | None = None, month: date | None = None) -> Totals:
    """Total the whole report, or one plant or month of it. A figure is None if nothing is known of it."""
    plants, months = [plant] if plant else report.plants, [month] if month else report.period.months
    events = [each for each in report.events if plant in (None, each.plant) and each.month in months]
    held = {(each, its) for each in plants for its in months if _is_held(each, its)}
    blank = held - report.penalties.keys()
    answers = [each for event in events for each in event.responses]
    times = [Decimal(each.minutes) for each in answers if each.minutes is not None]
    energies = [each.given_up for each in events if each.given_up is not None]
    billed, claimed, recovered = (
        None if rows is None else [each for each in rows if each.month in months and _is_for(each, plant)]
        for rows in (report.billed, report.claimed, report.recovered)
    )
    if not claimed and any((each.customer_id, its) in report.undivided for each, its in held):
        claimed = recovered = None  # a plant's share of its company's claim is not known
    on_a_bill = {each[:3] for each in report.billed}
    unbilled = {
        its
        for each, its in held
        if report.penalties.get((each, its))
        and on_a_bill.isdisjoint((each.customer_id, name, its) for name in (each.name, None))
    }
    unit = "month" if len(plants) == 1 else "plant-month"
    gaps = [
        (len(blank), "Readings or orders are missing for {}.", unit),
        (len((held - blank) & report.partly_read), "Readings cover only part of {}.", unit),
        (sum(each.missing_minutes for each in events), "There is no reading for {} under orders.", "minute"),
        (len(events) - len(energies), "The energy of {} is not known.", "event"),
        (sum(each.provisional for each in events), "The estimate of {} can still change.", "event"),
        (len(unbilled) * bool(billed), "A bill is missing for {}.", "month"),
    ]
    is_known, is_unread = held != blank, any(each.missing_minutes for each in events)
    return Totals(
        orders=len(answers) if is_known or events else None,
        missed=sum(each.answer in (Answer.LATE, Answer.NEVER) for each in answers) if is_known else None,
        minutes=median(times) if times else None if is_unread or not is_known else "–",
        mwh=units.quotient(sum(energies), 3_600_000, 3) if energies or (is_known and not events) else None,
        estimated=sum((each.penalty for each in events), Decimal("0.00")) if is_known else None,
        billed=_sum(billed or None),
        claimed=_sum(claimed),
        recovered=_sum(recovered),
        gaps=" ".join(sentence.format(_count(count, noun)) for count, sentence, noun in gaps if count),
    )


def trend(report: Report) -> Table:
    """Return each plant's estimate for each month, from the first of the last twelve in which any is known.

    Having no penalty in a part of a month says little of the whole, so that is not known.
    """
    known = {key: amount for key, amount in report.penalties.items() if amount or key not in report.partly_read}
    first = min((month for _, month in known), default=report.period.months[-1])
    months = [month for month in report.period.trend if month >= first]
    columns = [Column("Plant", 20), *(Column(f"{month:%b %Y}", 12, DOLLARS) for month in months)]
    rows = [Row([_name(plant), *(known.get((plant, month)) for month in months)]) for plant in report.plants]
    return Table("Trend of estimated penalties", columns, rows)


def _by_plant(report: Report) -> Table:
    rows = [Row([_name(plant), *totals(report, plant)]) for plant in report.plants]
    for customer in dict.fromkeys(plant.customer for plant in report.plants):
        billed, claimed, recovered = (
            [each for each in its or () if each[:2] == (customer.pk, None)]
            for its in (report.billed, report.claimed, report.recovered)
        )
        if billed or claimed:
            figures = _sum(billed or None), _sum(claimed), _sum(recovered)
            rows.append(Row([f"{customer}, not by plant", *[""] * 5, *figures, ""]))
    return Table("By plant", [Column("Plant", 20), *FIGURES, _GAPS], rows, ["Total", *totals(report)[:-1], ""])


def _by_month(report: Report) -> Table:
    rows = [Row([f"{month:%B}", *totals(report, month=month)]) for month in report.period.months]
    return Table("By month", [Column("Month", 20), *FIGURES, _GAPS], rows, ["Total", *totals(report)[:-1], ""])


def _costliest(report: Report) -> Table:
    events = sorted((each for each in report.events if each.penalty), key=lambda each: -each.penalty)[:COSTLIEST]
    columns = [Column("When", 26), Column("Plant", 16), Column("Orders", 32, wrap=True), Column("Cause", 44, wrap=True)]
    rows = [Row([e.start, e.plant.name, capfirst(e.orders_text), e.causes, e.penalty], _link(e)) for e in events]
    return Table("The costliest events", [*columns, Column("Estimated", 14, DOLLARS)], rows)


def _orders(report: Report) -> Table:
    columns = [Column("Start", 26), Column("Plant", 16), Column("Order", 36, wrap=True), Column("Given", 26)]
    rows = []
    for event in report.events:
        for each in event.responses:
            minutes = each.minutes if each.answer in (Answer.IN_TIME, Answer.LATE, Answer.UNKNOWN) else ""
            given_at = None if each.order.approval_assumed else each.order.given_at
            about = each.order.start, event.plant.name, capfirst(explain.named(each.order)), given_at
            rows.append(Row([*about, each.answer.value, minutes], _link(event)))
    return Table("Each order", [*columns, Column("Response", 24), Column("Minutes to comply", 12, _COUNT)], rows)


def _is_held(plant: Resource, month: date) -> bool:
    start, stop = clock.pacific_month(month)
    return (plant.held_from or start) < stop and (plant.held_until or stop) > start


def _is_for(amount: Amount, plant: Resource | None) -> bool:
    return not plant or (amount[:2] == (plant.customer_id, plant.name) and _is_held(plant, amount.month))


def _sum(rows: list[Amount] | None) -> Decimal | None:
    return None if rows is None else sum((each.amount for each in rows), Decimal("0.00"))


def _name(plant: Resource) -> str:
    return f"{plant.name} {plant.tenure}".strip()


def _link(event: Event) -> str:
    return reverse("charge", args=[event.charge_id])


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{pluralize(number)}"
