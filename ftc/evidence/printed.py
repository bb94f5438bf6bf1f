"""The PDF: each charge in words, with its chart and its arithmetic."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
from reportlab.platypus import Flowable, PageBreak

from ftc.evidence import drawing, layout
from ftc.evidence.bundle import Bundle, Entry
from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.minutes import Minutes, Note
from ftc.rules.rulings import rulings
from ftc.rules.summary import summary
from ftc.rules.worth import worth
from portal.core import clock, units
from portal.core.facts import Order, ResourceKind, TariffValue
from portal.core.tariff import PARAMETERS
from portal.documents import pdf

# Past these counts, the report says which file has the rest.
MOST_LISTED, MOST_EXPLAINED, MOST_ROWS = 2_000, 50, 200


def build(bundle: Bundle, on_page: Callable[[], None]) -> bytes:
    parts = [
        pdf.title(bundle.title),
        pdf.facts(
            [("Customer", bundle.customer), ("As of", clock.wall(bundle.as_of)), ("Total", units.dollars(bundle.total))]
        ),
        *(pdf.paragraph(remark, bold=True) for remark in bundle.remarks),
    ]
    if len(bundle.entries) == 1:
        parts += [*_charge(bundle.entries[0]), *_minutes(bundle.entries[0].assessment)]
    else:
        parts += _many(bundle)
    used = dict.fromkeys(value for entry in bundle.entries for value in entry.assessment.tariff)
    parts += [
        *tariff_table(used, [5, 2, 7]),
        pdf.heading("Checking this"),
        pdf.paragraph(
            "Run touchline verify on the ZIP that held this report. It checks every sum and works the charges out "
            "again, with no server. Sections are those of version 16 of BPA's Failure to Comply business practice."
        ),
    ]
    return pdf.build(bundle.title, parts, bundle.as_of, on_page=on_page)


def tariff_table(values: Iterable[TariffValue], widths: Sequence[float]) -> list[Flowable]:
    rows = [[PARAMETERS[each.parameter].label, each.value, each.source] for each in values]
    return [pdf.heading("Tariff values used"), pdf.table(["Parameter", "Value", "Source"], rows, widths)]


def _many(bundle: Bundle) -> Iterator[Flowable]:
    rows = [
        [
            str(e.charge_id),
            e.assessment.resource,
            e.when,
            f"{e.assessment.billed_kwh:,}",
            units.dollars(e.assessment.total),
        ]
        for e in bundle.entries[:MOST_LISTED]
    ]
    total = ["Total", "", "", "", units.dollars(bundle.total)]
    heading = pdf.heading("Charges")
    heading.keepWithNext = False  # or a list longer than a page leaves the first one empty
    yield heading
    yield pdf.table(["Charge", "Resource", "When", ">Billed kWh", ">Charge"], rows, [2, 4, 10, 3, 3], total=total)
    yield from _cut_short(len(rows), len(bundle.entries), layout.CHARGES)
    charged = [entry for entry in bundle.entries if entry.assessment.assessed]
    largest = {entry.charge_id for entry in sorted(charged, key=lambda e: -e.assessment.assessed)[:MOST_EXPLAINED]}
    if len(largest) < len(charged):
        yield pdf.paragraph(f"The {len(largest)} largest are explained below. {layout.MINUTES} explains them all.")
    for entry in charged:
        if entry.charge_id in largest:
            yield PageBreak()
            yield from _charge(entry)


def _charge(entry: Entry) -> Iterator[Flowable]:
    result = entry.assessment
    yield pdf.heading(f"{result.resource}, {entry.when}: {units.dollars(result.total)}")
    version = f"Charge {entry.charge_id}, version {entry.version}, assessed {clock.wall(entry.assessed_at)}."
    yield pdf.paragraph(version, quiet=True)
    yield pdf.paragraph(summary(result))
    if result.needs_review:
        yield pdf.paragraph("For review: a second order removed the OCBR exemption (B.3).", bold=True)
    if len(shown := charted(result)):
        yield drawing.chart(shown, "Load, by the minute" if result.kind is ResourceKind.LOAD else "Generation")
        if len(shown) < len(result.minutes):
            start = clock.wall(clock.instant(int(shown.minute[0])))
            yield pdf.paragraph(f"The chart starts at {start}, and shows the day with the most counted.", quiet=True)
    yield from _intervals(result)
    yield from _orders(result)
    if result.waivers:
        yield pdf.heading("Waivers")
        yield from (pdf.paragraph(explain.waiver(each)) for each in result.waivers[:MOST_ROWS])
    if result.intervals:
        values = worth(result, entry.inputs)
        yield pdf.heading("What the rules were worth")
        amounts = {"Higher Of saved": values.higher_of, "The Touch Line cost": values.touch_line}
        amounts["The allowance saved"] = values.allowance
        yield pdf.facts((name, units.dollars(amount)) for name, amount in amounts.items())
    if rests_on := rulings(result, entry.inputs):
        yield pdf.heading("Rulings that it rests on")
        yield pdf.facts((f"On {each.section}", f"{each.text}.") for each in rests_on)


def charted(result: Assessment) -> Minutes:
    """Return the minutes to draw: all of them, or of a long episode, the day with the most counted."""
    minutes = result.minutes
    if len(minutes) <= clock.DAY:
        return minutes
    daily = np.add.reduceat(minutes.excess + minutes.deficit, np.arange(0, len(minutes), clock.DAY))
    start = result.frame.start + int(daily.argmax()) * clock.DAY
    return minutes.between(start, start + clock.DAY)


def _intervals(result: Assessment) -> Iterator[Flowable]:
    counted = [each for each in result.intervals if each.kw_seconds or each.missing_minutes]
    if counted:
        rows = [
            [clock.wall(clock.instant(each.start)), f"{each.kwh:,}", units.dollars(each.charge), explain.interval(each)]
            for each in counted[:MOST_ROWS]
        ]
        yield pdf.heading("Intervals that were over, short or missing")
        total = ["Total", "", units.dollars(result.total), "Each interval is rounded to the cent before it is added."]
        yield pdf.table(["Interval", ">kWh", ">Charge", "How"], rows, [4, 2.4, 2.4, 13], total=total)
        yield from _cut_short(len(rows), len(counted), layout.INTERVALS)


def steps(order: Order) -> str:
    """Return what was ordered, a step to a line."""
    lines = [
        f"{units.mw_text(step.kw)} from {clock.time_near_text(step.start, order.given_at)} "
        + (f"to {clock.time_near_text(step.stop, step.start)}" if step.stop else "until released")
        for step in order.steps[:20]
    ]
    if len(order.steps) > 20:
        lines.append("and more, in orders.csv")
    return "\n".join(lines)


def _orders(result: Assessment) -> Iterator[Flowable]:
    rows = []
    for order, opens in islice(zip(result.orders, result.windows, strict=True), MOST_ROWS):
        given = f"{clock.wall(order.given_at, '%Y-%m-%d %H:%M:%S %Z')}\nby {explain.CHANNELS[order.channel]}"
        window = f"{clock.time_near_text(clock.instant(opens), order.given_at)}. {explain.window(order, opens)}"
        rows.append([f"{explain.named(order)}\n{order.tag_id}", given, steps(order), window])
    yield pdf.heading("Dispatch orders")
    yield pdf.table(["Order", "Given", "Steps", "FTC Window opens"], rows, [6.2, 4.8, 6.8, 5.2])
    yield from _cut_short(len(rows), len(result.orders), "orders.csv")


def _minutes(result: Assessment) -> Iterator[Flowable]:
    m = result.minutes
    notable = np.flatnonzero((m.excess + m.deficit > 0) | m.missing | m.noted(Note.TOUCHED))
    if len(notable):
        shown = Minutes(**{name: values[notable[:MOST_ROWS]] for name, values in m.columns().items()})
        rows: Sequence[Sequence[str]] = [
            [clock.wall(each.at), f"{each.excess_kwh + each.deficit_kwh:,}", each.section, each.reason]
            for each in explain.minutes(result, shown)
        ]
        yield pdf.heading("Minutes that were over, short, missing or a touch")
        yield pdf.table(["Minute", ">kWh", "Section", "Why"], rows, [4, 2, 1.8, 14])
        yield from _cut_short(len(rows), len(notable), layout.MINUTES)


def _cut_short(shown: int, count: int, file: str) -> Iterator[Flowable]:
    if shown < count:
        yield pdf.paragraph(f"These are the first {shown:,} of {count:,}. {file} has them all.", quiet=True)
