"""The offline `ftc` command: files in, charges out, with no database."""

import json
from collections.abc import Iterator, Sequence

from ftc.rules import explain, report
from ftc.rules.assessment import Assessment, assess_dataset
from portal.core import clock, units
from portal.files import terminal


def main(argv: Sequence[str]) -> None:
    parser = terminal.folder_parser("ftc", "Work out Failure to Comply charges from files.")
    parser.add_argument("--minutes", action="store_true", help="also give each minute, with its reason")
    arguments = parser.parse_args(argv)
    assessments = list(assess_dataset(terminal.read_folder(arguments, needs=["orders", "meter"]).dataset))
    if arguments.json:
        print(json.dumps(report.whole(assessments, with_minutes=arguments.minutes), indent=1))
        return
    for assessment in assessments:
        print(*_lines(assessment, arguments.minutes), sep="\n", end="\n\n")
    provisional = " (provisional)" if any(each.provisional for each in assessments) else ""
    print(f"Total: {units.dollars(report.total(assessments))}{provisional}")


def _lines(assessment: Assessment, with_minutes: bool) -> Iterator[str]:
    start, stop = (clock.wall(clock.instant(minute)) for minute in (assessment.frame.start, assessment.frame.stop))
    yield f"{assessment.resource}, {start} to {stop}: {units.dollars(assessment.total)}"
    if assessment.is_open:
        yield "  Provisional: an order has not been released, so it is judged as far as the readings go."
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
            ", ".join(
                ["within the allowance"] * (each.kw_seconds > each.billed_kw_seconds)
                + [f"{each.missing_minutes} min missing"] * (each.missing_minutes > 0)
                + ["provisional: no full index"] * each.awaits_index
            ),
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
