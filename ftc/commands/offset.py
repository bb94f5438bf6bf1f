"""The offline `offset` command."""

from collections.abc import Sequence

from ftc.commands import printing
from ftc.settlement.offset import rules as offset
from portal.core import clock
from portal.core.tariff import Tariff
from portal.files import terminal
from portal.files.errors import MOST_PROBLEMS, InputError, Problem


def main(argv: Sequence[str]) -> None:
    arguments = terminal.folder_parser("offset", "Share congestion offsets by Measured Demand.").parse_args(argv)
    reading = terminal.read_folder(arguments, needs=["offsets", "demand"])
    dataset = reading.dataset
    if unshared := [each for each, demand in offset.with_demand(dataset) if not any(demand.values())]:
        file, cause = reading.files["offsets"], "no customer has demand in this period, so the amount cannot be shared"
        raise InputError(*(Problem(file, cause, reading.rows[each], "amount") for each in unshared[:MOST_PROBLEMS]))
    results = printing.of_download(arguments.path, list(offset.results(dataset, Tariff())))
    if arguments.json:
        printing.as_json("shares", results)
    else:
        headers = ["From", "To", "Customer"]
        printing.as_table(
            results, headers, lambda each, _: [clock.wall(each.start), clock.wall(each.stop), each.customer]
        )
