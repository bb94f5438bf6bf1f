"""The offline `deviation` command."""

from collections.abc import Sequence

from ftc.commands import printing
from ftc.settlement.deviation.rules import deviation
from portal.core import clock
from portal.core.settlement_tariff import THRESHOLDS
from portal.core.tariff import Tariff
from portal.files import terminal


def main(argv: Sequence[str]) -> None:
    parser = terminal.folder_parser("deviation", "Find and price the hours of persistent deviation.")
    parser.add_argument("--thresholds", choices=["either", "both"], help="what an hour must be over (default: either)")
    arguments = parser.parse_args(argv)
    dataset = terminal.read_folder(arguments, needs=["tags", "meter"]).dataset
    tariff = Tariff(dataset.tariff)
    tariff = tariff.always(THRESHOLDS, arguments.thresholds, "--thresholds") if arguments.thresholds else tariff
    results = printing.of_download(arguments.path, list(deviation.results(dataset, tariff)))
    if arguments.json:
        printing.as_json("hours", results)
        return
    printing.as_table(
        results,
        ["Resource", "Hour", "Tiers", ">MWh", "Amount is"],
        lambda result, row: [
            *(result.subject, clock.wall(row.start), ", ".join(map(str, row.figures["tiers"]))),
            *(row.figures["deviation_mwh"], "forfeited" if row.figures["deviation_mwh"][0] == "-" else "charged"),
        ],
    )
    if doubtful := sum(not row.figures["flagged_under_both"] for each in results for row in each.rows):
        print(f"{THRESHOLDS.unconfirmed} With --thresholds both, {doubtful:,} of these flags would fall away.")
