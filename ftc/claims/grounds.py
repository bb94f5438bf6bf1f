"""What follows a letter's signature: the intervals, the charts, the sections, our rulings and the evidence."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from ftc.claims.cases import Case
from ftc.claims.enclosures import Enclosure
from ftc.claims.models import Kind
from ftc.evidence import drawing, printed
from ftc.rules import explain
from ftc.rules.assessment import Assessment
from ftc.rules.invoices import Checked, Lead
from ftc.rules.minutes import CITATIONS, Rule
from ftc.rules.months import NOTHING
from ftc.rules.replacements import first_named
from ftc.rules.rulings import rulings
from ftc.rules.variants import DEPARTURES
from portal.core import clock
from portal.core.facts import RequestStatus, ResourceKind
from portal.core.units import counted, dollars, mw_text
from portal.documents.letters import Block, Chart, Facts, Heading, Table, Text

MOST_ROWS, MOST_CHARTS = 150, 3
_RATE = "F.1 of version 13"
# In our own words. A citation such as B.5.b.ii falls under the longest of these that begins it.
SECTIONS = {
    "A.2": "A failure to meet a Dispatch Order is charged, with the exceptions that follow.",
    "A.2.a": "Higher Of: in a ramp, the level is the higher of the schedules at the ramp's two ends.",
    "A.2.b": "Touch Line: after a ramp down, Higher Of needs one minute's average at or below the FTC Level.",
    "A.4": "A Force Majeure can excuse the charge, if Dispatch is notified immediately.",
    "A.5": "Documentation of a Force Majeure is due within 30 calendar days of BPA's request.",
    "A.6": "After its notice, the customer must use best efforts to comply as soon as practicable.",
    "A.7": "The information that supports a charge is available on request for up to one year.",
    "B.1": "The response time, before which an order's FTC Window does not open.",
    "B.3": "An under-generating plant is not charged under an OCBR curtailment alone.",
    "B.4": "How curtailed, terminated and replaced e-Tags count.",
    "B.4.a": "A curtailment is not charged in an interval in which replacement schedules make up the cut.",
    "B.5.a": "Generation is taken as one-minute averages, where they are available.",
    "B.5.b": "The FTC Level is the sum of the e-Tags as curtailed, or the generator's limit.",
    "B.5.c": "The billing factor is the energy generated above the FTC Level.",
    "B.5.d": "Under an order to generate more, the billing factor is the energy short of it.",
    "B.5.e": "A generator whose billing factor for an interval is 100 kWh or less has complied.",
    "C.1": "A load's ten minutes to respond.",
    "C.2": "A load is compared with its FTC Level reading by reading.",
    "C.3": "A load's billing factor is the energy taken above that level.",
    _RATE: "The rate is the greater of a floor and a multiple of the hour's price index.",
}
_OF_KIND = {Kind.DATA: ["A.7"], Kind.DISPUTE: ["A.7"], Kind.FORCE_MAJEURE: ["A.4", "A.5", "A.6"]}
_TIMELY = "A notice is in time by the later of the FTC Window's opening and ten minutes after the event."
_OLD_RATE = "Version 16 leaves the rate to the rate schedule. We use the values in the evidence, under Tariff values."


def blocks(case: Case, enclosure: Enclosure | None, zip_name: str) -> Iterator[Block]:
    if case.checked and case.kind == Kind.DATA:
        yield from _to_ask(case.checked)
    for lead in case.leads if case.kind == Kind.DISPUTE else ():
        yield from _moved(lead)
    if case.kind != Kind.FORCE_MAJEURE:
        yield from _by_interval(case)
    if case.checked and case.checked.differences:
        yield from _beside(case.checked)
    yield from _intervals(case)
    yield from _orders(case)
    yield from _replacements(case)
    yield from _charts(case)
    yield Heading("Sections relied on, in our words")
    yield Facts(_sections(case))
    if ours := _rulings(case):
        yield Heading("Our rulings, which are not BPA's words")
        yield Text("The practice is silent or unclear on these points. Our figures take them as follows.")
        yield Facts(ours)
    yield from _evidence(case, enclosure, zip_name)


def _table(title: str, table: Table) -> Iterator[Block]:
    if not table.rows:
        return
    yield Heading(title)
    yield Table(table.headers, table.rows[:MOST_ROWS], table.widths, table.total)
    if len(table.rows) > MOST_ROWS:
        covered = " The total covers them all." if table.total else ""
        yield Text(f"These are the first {MOST_ROWS} of {len(table.rows):,} rows.{covered}")


def _compared(title: str, theirs: str, rows: Sequence[tuple[str, str, Decimal, Decimal]]) -> Iterator[Block]:
    """Set each interval's other amount beside ours."""
    sums = sum((row[2] for row in rows), NOTHING), sum((row[3] for row in rows), NOTHING)
    *lines, total = (
        [at, name, dollars(other), dollars(ours), dollars(other - ours)]
        for at, name, other, ours in (*rows, ("Total", "", *sums))
    )
    headers = ["Interval", "Resource", f">{theirs}", ">We compute", ">Difference"]
    return _table(title, Table(headers, lines, [5, 5, 4, 4, 4], total))


def _moved(lead: Lead) -> Iterator[Block]:
    rows = [(clock.wall(each.at), each.resource, each.other, each.ours) for each in lead.moved]
    return _compared(f"The intervals that differ if {lead.words}", "On that reading", rows)


def _by_interval(case: Case) -> Iterator[Block]:
    rows = [
        (clock.wall(each.at), each.resource, each.billed, each.recomputed) for each in case.bills if each.difference
    ]
    return _compared("The intervals in which the bill differs", "Billed", rows)


def _to_ask(checked: Checked) -> Iterator[Block]:
    rows = [[each.resource, clock.wall(each.start), clock.wall(each.stop)] for each in checked.ours.to_ask]
    return _table("The intervals that matter most to us", Table(["Resource", "From", "To"], rows, [1, 1, 1]))


def _beside(checked: Checked) -> Iterator[Block]:
    rows = []
    for each in checked.differences:
        shown = [f"{its.what}. Ours: {its.ours}. BPA's: {its.theirs}." for its in each.contrasts[:5]]
        more = [f"And {len(each.contrasts) - len(shown):,} more."] * (len(each.contrasts) > len(shown))
        rows.append(
            [f"{clock.wall(each.start)}\n{each.resource}", "\n".join([each.kind, *shown, *more]), dollars(each.worth)]
        )
    table = Table(["Episode", "What differs", ">Worth"], rows, [5, 14, 3], ["Total", "", dollars(checked.worth)])
    return _table("Where BPA's supporting data differs from our records", table)


def _intervals(case: Case) -> Iterator[Block]:
    intervals = case.counted
    rows = [
        [clock.wall(clock.instant(each.start)), name, f"{each.kwh:,}", dollars(each.charge), explain.interval(each)]
        for name, each in intervals
    ]
    total = ["Total", "", "", dollars(sum((each.charge for _, each in intervals), NOTHING)), ""]
    title = "The intervals within the event, as we compute them" if case.outage else "Our calculation"
    return _table(title, Table(["Interval", "Resource", ">kWh", ">Charge", "How"], rows, [9, 6, 5, 5, 20], total))


def _orders(case: Case) -> Iterator[Block]:
    rows = [
        [
            result.resource,
            f"{explain.named(order)}\n{printed.steps(order)}",
            "Not in our records" if order.approval_assumed else clock.wall(order.given_at),
            clock.wall(clock.instant(opens)) + " (assumed)" * order.approval_assumed,
        ]
        for result in (each.assessment for each in case.episodes)
        for order, opens in zip(result.orders, result.windows, strict=True)
    ]
    table = Table(["Resource", "Order", "Given", "FTC Window opens"], rows, [6, 20, 9, 10])
    return _table("The Dispatch Orders in our records", table)


def _replacements(case: Case) -> Iterator[Block]:
    """Give each replacement's whole id, by which BPA can look it up."""
    steps = dict.fromkeys(
        (tag.tag_id, step)
        for each in case.episodes
        for tag in each.inputs.tags
        for order in each.assessment.orders
        if order.tag_id not in ("", tag.tag_id) and first_named(tag, order.tag_id, each.inputs.code_of)
        for step in tag.steps
        if step.status is RequestStatus.APPROVED and step.start < order.stop and order.start < step.stop
    )
    rows = [
        [name, clock.wall(step.start), clock.wall(step.stop), mw_text(step.kw), step.reason] for name, step in steps
    ]
    table = Table(["e-Tag", "From", "To", ">Schedule", "Reason given"], rows, [16, 9, 9, 5, 8])
    return _table("The replacement e-Tags in our records", table)


def _charts(case: Case) -> Iterator[Block]:
    results = [each.assessment for each in case.by_weight() if len(each.assessment.minutes)]
    for result in results[:MOST_CHARTS]:
        shown, power = printed.charted(result), "Load" if result.kind is ResourceKind.LOAD else "Generation"
        start = clock.minute_text(clock.instant(int(shown.minute[0])))
        caption = f"{result.resource}, minute by minute from {start}. A minute with no level is not charged."
        yield Chart(caption, drawing.chart(shown, power))
    if len(results) > MOST_CHARTS:
        yield Text(f"The charts show the {MOST_CHARTS} of {len(results):,} episodes that have the most in question.")


def _sections(case: Case) -> list[tuple[str, str]]:
    cited = {*_OF_KIND[case.kind], *(DEPARTURES[each][1] for lead in case.leads for each in lead.variants)}
    cited.update(*(_applied(each.assessment) for each in case.episodes))
    under = {max((key for key in SECTIONS if each.startswith(key)), key=len) for each in cited}
    return [(key, words) for key, words in SECTIONS.items() if key in under]


def _applied(result: Assessment) -> set[str]:
    rate = {_RATE} if result.assessed else set()
    if result.kind is ResourceKind.LOAD:
        return {"C.1", "C.2", "C.3", *rate}
    rules = set(map(Rule, np.unique(result.minutes.rule).tolist())) - {Rule.NO_ORDER}
    billing = {"B.5.a", "B.5.b", "B.5.c", "B.5.e"} if result.intervals else set()
    return {"B.1", *(CITATIONS[rule][1] for rule in rules), *billing, *rate}


def _rulings(case: Case) -> list[tuple[str, str]]:
    arising = dict.fromkeys(ruling for each in case.episodes for ruling in rulings(each.assessment, each.inputs))
    found = [(each.section, f"{each.text}.") for each in arising]
    if any(each.assessment.assumes_approval for each in case.episodes):
        found.append(
            ("B.1.c", "A curtailment with no approval history is taken as approved ten minutes before its start.")
        )
    if any(each.assessment.assessed for each in case.episodes):
        found.append((_RATE, _OLD_RATE))
    if case.outage:
        found.append(("A.4", _TIMELY))
    return [(f"On {section}", text) for section, text in sorted(found)]


def _evidence(case: Case, enclosure: Enclosure | None, zip_name: str) -> Iterator[Block]:
    if not case.episodes:
        return
    yield Heading("The evidence")
    if not enclosure:
        yield Text("Our readings, orders and e-Tags are not enclosed. We will send them on request.")
        return
    which = counted(enclosure.episodes, "episode")
    if enclosure.episodes < len(case.episodes):
        which = f"the {which} with the most in question, of {len(case.episodes):,}"
    total = "" if enclosure.total == case.computed else f" In whole, those episodes come to {dollars(enclosure.total)}."
    yield Text(
        f"The enclosed {zip_name} holds our readings, orders and e-Tags for {which}, with each minute's result and a "
        f"workbook of formulas.{total} Start with its report.pdf. The command “touchline verify” checks its sums and "
        "works the charges out again, with no server."
    )
    yield from (Text(each) for each in enclosure.remarks)
    yield Text(f"The SHA-256 sum of its manifest.sha256 is {enclosure.manifest_sha256}.")
