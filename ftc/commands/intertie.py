"""The offline `intertie` command."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ftc.commands import printing
from ftc.settlement.intertie import rules as intertie
from ftc.settlement.results import eastern
from portal.core import clock, codec
from portal.core.facts import Flow
from portal.core.settlement_tariff import EXPORT_BIAS
from portal.core.tariff import Tariff
from portal.files import terminal
from portal.files.errors import MOST_PROBLEMS, InputError, Problem
from portal.files.reading import ParsedFiles


def main(argv: Sequence[str]) -> None:
    parser = terminal.folder_parser("intertie", "Work out IESO's intertie failure charge, by its formula of 2008.")
    parser.add_argument("--export-bias", choices=["add", "subtract"], help="what an export does with it (default: add)")
    arguments = parser.parse_args(argv)
    reading = terminal.read_folder(arguments, needs=["transactions", "prices"])
    dataset, tariff = reading.dataset, Tariff(reading.dataset.tariff)
    tariff = tariff.always(EXPORT_BIAS, arguments.export_bias, "--export-bias") if arguments.export_bias else tariff
    results = list(intertie.results(dataset, tariff))
    if any(each.blocked for each in results):
        raise InputError(*islice(_unpriced(reading, tariff), MOST_PROBLEMS))
    if arguments.json:
        printing.as_json("hours", results, failure_rates=codec.plain(intertie.failure_rates(dataset.transactions)))
        return
    printing.as_table(
        results,
        ["Transaction", "Hour", ">Failed MWh", "Note"],
        lambda each, row: [each.title, eastern(row.start), f"{row.mwh:,}", "review" if row.figures["review"] else ""],
    )
    print("This is IESO's formula of 2008.")
    if any(step.direction is Flow.EXPORT for step in dataset.transactions):
        print(f"{EXPORT_BIAS.unconfirmed} See --export-bias.")


def _unpriced(reading: ParsedFiles, tariff: Tariff) -> Iterator[Problem]:
    for step in reading.dataset.transactions:
        if gap := intertie.lacking(intertie.periods(step, reading.dataset.prices, [], tariff)):
            cause = f"there is no {gap[1]} price for {eastern(clock.instant(gap[0].start))}. Add it to prices"
            yield Problem(reading.files["transactions"], cause, reading.rows[step], "start")
