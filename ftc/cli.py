"""The offline `ftc` command: files in, charges out, with no database."""

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from operator import attrgetter
from pathlib import Path

from ftc.evidence import claims
from ftc.rules import bills, explain, invoices, report
from ftc.rules.assessment import (
    LAST_WITH_FORMER_CODES,
    RULES_VERSION,
    Assessment,
    Inputs,
    assess_all,
    episodes_of,
    plants_of,
)
from ftc.rules.beside import supplied_in
from ftc.rules.billing import Interval
from ftc.rules.episodes import Episode
from ftc.rules.rulings import rulings
from ftc.rules.worth import worth
from portal.core import clock, implied, units
from portal.core.facts import Dataset, MeterSource
from portal.core.tags import code, former_code
from portal.files import folder, terminal
from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.reading import Alone


def main(argv: Sequence[str]) -> None:
    parser = terminal.folder_parser("ftc", "Work out Failure to Comply charges from files.")
    parser.add_argument("--minutes", action="store_true", help="also give each minute, with its reason")
    parser.add_argument(
        "--differences-only", action="store_true", help="list only the intervals in which the bills table differs"
    )
    parser.add_argument(
        "--supporting-data",
        type=Path,
        metavar="PATH",
        help="a folder or ZIP of BPA's data, to compare for each invoice",
    )
    arguments = parser.parse_args(argv)
    reading = terminal.read_folder(arguments, needs=["orders", "meter"])
    has_bills = "bills" in reading.files
    if arguments.differences_only and not has_bills:
        raise InputError(Problem(str(arguments.path), "--differences-only needs a bills table, and it has none"))
    assessed = list(assess_all(_to_judge(reading.dataset, claims.within(arguments.path))))
    assessments = [assessment for assessment, _ in assessed]
    intervals = ((each.resource, interval) for each in assessments for interval in each.intervals)
    checks = bills.check(reading.dataset.bills, intervals) if has_bills else []
    unjudged = list(_unjudged(reading.dataset))
    months = _checked_invoices(arguments, reading.dataset)

    if arguments.json:
        for each in unjudged:
            print(f"Notice: {each['reason']}", file=sys.stderr)
        whole = report.whole(assessments, with_minutes=arguments.minutes) | {"not_judged": unjudged}
        for charge, (assessment, inputs) in zip(whole["charges"], assessed, strict=True):
            charge |= report.grounds(assessment, inputs)
        if has_bills:
            whole |= report.bill_checks(checks, differences_only=arguments.differences_only)
        if "invoices" in reading.files:
            whole["invoices"] = list(map(report.invoice, months))
        print(json.dumps(whole, indent=1))
        return
    for assessment, inputs in [] if arguments.differences_only else assessed:
        grounds = _grounds(assessment, inputs)
        print(*_lines(assessment, arguments.minutes), *grounds, sep="\n", end="\n\n")
    if has_bills:
        print(*_bills(checks, arguments.differences_only), sep="\n", end="\n\n")
    for each in unjudged:
        print(each["reason"], end="\n\n")
    for checked in months:
        print(*_invoice(checked), sep="\n", end="\n\n")
    provisional = " (provisional)" if any(each.provisional for each in assessments) else ""
    print(f"Total: {units.dollars(report.total(assessments))}{provisional}")


def _to_judge(dataset: Dataset, download: claims.Claims | None) -> Iterator[tuple[Episode, Inputs]]:
    oldest = (
        min((each.rules_version for each in download.charges), default=RULES_VERSION) if download else RULES_VERSION
    )
    if oldest <= LAST_WITH_FORMER_CODES and any(code(o.tag_id) != former_code(o.tag_id) for o in dataset.orders):
        print(
            f"Notice: the download was assessed under version {oldest} of the rules, which misread a tag's code. "
            "These figures follow today's rules, and `verify` follows the download's own.",
            file=sys.stderr,
        )
    for episode, inputs in episodes_of(dataset):
        if download and download.is_neighbour(episode):
            names = ", ".join(order.order_id for order in episode.orders)
            print(
                f"Notice: not judged, as the download has it only for its bearing on a ramp: {names}", file=sys.stderr
            )
        else:
            yield episode, inputs


def _unjudged(dataset: Dataset) -> Iterator[dict[str, str]]:
    """Yield each time that no charge stands for, so that a total of $0 is never taken for compliance."""

    def entry(name: str, span: clock.Span, why: str) -> dict[str, str]:
        reason = f"{name}, {clock.wall(span[0])} to {clock.wall(span[1])}: {why}."
        return {"resource": name, "start": clock.iso(span[0]), "stop": clock.iso(span[1]), "reason": reason}

    for name in sorted(dataset.resources):
        spans = [span for limit in implied.limits(dataset, name) if (span := limit.without_target)]
        yield from (entry(name, span, "not judged, for want of a target. A Limit was sent with none") for span in spans)
        if (readings := dataset.meter.get((name, MeterSource.BPA))) and not implied.orders(dataset, name):
            metered = clock.at_second(readings.start[0]), clock.at_second(readings.stop[-1])
            why = "nothing was judged, as it has readings but no orders. Those come from orders, profiles or signals"
            yield entry(name, metered, why)


def _checked_invoices(arguments: argparse.Namespace, dataset: Dataset) -> list[invoices.Checked]:
    if not dataset.invoices:
        if arguments.supporting_data:
            raise InputError(Problem(str(arguments.path), "--supporting-data needs an invoices table, and it has none"))
        return []
    theirs = {}
    if arguments.supporting_data:
        reading = folder.read(arguments.supporting_data, Options.from_arguments(vars(arguments)), Alone())
        for notice in reading.notices:
            print(f"Notice: {notice}", file=sys.stderr)
        theirs = supplied_in(reading.dataset, dataset.resources)
        if not theirs:
            raise InputError(Problem(str(arguments.supporting_data), "it holds nothing for any of the resources"))
    plants = [(plant, theirs.get(plant.resource.name)) for plant in plants_of(dataset)]
    return [
        invoices.check(each, [pair for pair in plants if invoices.is_for(each, pair[0])])
        for each in sorted(dataset.invoices, key=attrgetter("month", "customer", "plant"))
    ]


def _invoice(checked: invoices.Checked) -> Iterator[str]:
    answer = checked.ours
    yield f"{answer.invoice.plant or answer.invoice.customer}, {answer.invoice.month:%B %Y}: {answer.headline}"
    notes = ["The billed figure is from the invoices table.", answer.energy, *answer.gaps]
    if answer.leads:
        notes.append("That is a lead, and not proof of what BPA did.")
    yield from (f"  {note}" for note in notes if note)
    if not (checked.theirs or answer).reproduced and not answer.reproduced:
        yield f"  {invoices.WHAT_TO_ASK}{' These matter most:' if answer.to_ask else ''}"
        yield from (
            f"    {each.resource}, {clock.wall(each.start)} to {clock.wall(each.stop)}" for each in answer.to_ask
        )
    if checked.theirs:
        yield f"  {checked.headline}"
    for each in checked.differences:
        yield f"    {each.resource}, {clock.wall(each.start)}. {each.kind}, worth {units.dollars(each.worth)}"
        yield from (f"      {what}. Ours: {ours}. BPA's: {theirs}." for what, ours, theirs in each.contrasts)


def _lines(assessment: Assessment, with_minutes: bool) -> Iterator[str]:
    start, stop = (clock.wall(clock.instant(minute)) for minute in (assessment.frame.start, assessment.frame.stop))
    yield f"{assessment.resource}, {start} to {stop}: {units.dollars(assessment.total)}"
    if assessment.is_open:
        yield "  Provisional: an order has not been released, so it is judged as far as the readings go."
    if assessment.assumes_approval:
        yield "  Provisional: a curtailment's time of approval is assumed. Add its tag's history, as approvals."
    if assessment.needs_review:
        yield "  For review: a second order removed the OCBR exemption (B.3)."
    yield ""
    yield from terminal.table(
        ["Order", "FTC Window opens", "Why"],
        [
            [explain.named(order), clock.wall(clock.instant(opens)), explain.window(order, opens)]
            for order, opens in zip(assessment.orders, assessment.windows, strict=True)
        ],
    )
    yield ""
    rows = [
        [
            f"{clock.wall(clock.instant(each.start))} {clock.interval_letter(each.start)}",
            f"{each.kwh:,}",
            f"{each.billed_kwh:,}",
            f"{units.rounded(each.rate.per_mwh, 3):,}",
            units.dollars(each.charge),
            ", ".join(_remarks(each)),
        ]
        for each in assessment.intervals
    ]
    headers = ["Interval", ">kWh", ">Billed kWh", ">$/MWh", ">Charge", "Note"]
    yield from terminal.table(headers, rows) if rows else ["  No minute had a level to comply with."]
    if with_minutes:
        yield ""
        yield from terminal.table(
            ["Minute", "Section", "Why"],
            [[clock.wall(each.at, "%H:%M %Z"), each.section, each.reason] for each in explain.minutes(assessment)],
        )


def _remarks(interval: Interval) -> Iterator[str]:
    if interval.kw_seconds > interval.billed_kw_seconds:
        yield "within the allowance"
    if interval.missing_minutes:
        yield f"{interval.missing_minutes} min missing"
    if interval.waived_share:
        yield f"{units.dollars(interval.waived)} of {units.dollars(interval.assessed)} waived"
    if interval.awaits_index:
        yield "provisional: no full index"


def _grounds(assessment: Assessment, inputs: Inputs) -> Iterator[str]:
    values, rests_on = worth(assessment, inputs), rulings(assessment, inputs)
    notes = [f"Waiver of {explain.waiver(each)}" for each in assessment.waivers]
    if assessment.intervals:
        notes.append(
            f"Higher Of saved {units.dollars(values.higher_of)}, the Touch Line cost "
            f"{units.dollars(values.touch_line)}, and the allowance saved {units.dollars(values.allowance)}."
        )
    notes += [f"Ruling on {each.section}: {each.text}." for each in rests_on]
    if notes:
        yield ""
    yield from (f"  {note}" for note in notes)


def _bills(checks: Sequence[bills.Check], differences_only: bool) -> Iterator[str]:
    sums = bills.totals(checks)
    yield f"Billed against recomputed: {sums.differences:,} of {len(checks):,} intervals differ."
    rows = [
        [
            each.resource,
            clock.wall(each.at),
            f"{each.bill.kwh:,}" if each.bill else "",
            f"{each.recomputed_kwh:,}",
            *map(units.dollars, (each.billed, each.recomputed, each.difference)),
            each.why,
        ]
        for each in checks
        if each.differs or not differences_only
    ]
    if rows:
        yield ""
        headers = ["Resource", "Interval", ">Bill's kWh", ">kWh", ">Billed", ">Recomputed", ">Difference", "Why"]
        yield from terminal.table(headers, rows)
    yield ""
    yield f"Billed: {units.dollars(sums.billed)}. Billed less recomputed: {units.dollars(sums.difference)}."
