"""The offline `windstate` command: reserves in, changes of state out, with no database."""

import json
from collections.abc import Sequence

from portal.core import clock
from portal.core.tariff import Tariff
from portal.files import terminal
from windstate.rules.machine import replay


def main(argv: Sequence[str]) -> None:
    arguments = terminal.folder_parser("windstate", "Work out the wind states from reserves.").parse_args(argv)
    dataset = terminal.read_folder(arguments, needs=["reserves"]).dataset
    changes = list(replay(dataset.reserves, Tariff(dataset.tariff)))
    if arguments.json:
        found = [
            {"time": clock.iso(c.at), "state": c.state, "name": c.state.label, "reason": c.reason} for c in changes
        ]
        print(json.dumps({"changes": found}, indent=1))
    elif changes:
        rows = [[clock.wall(c.at, "%F %T %Z"), str(c.state.value), c.state.label, c.reason] for c in changes]
        print(*terminal.table(["Time", ">Code", "State", "Why"], rows), sep="\n")
    else:
        print(f"No change from Normal in {len(dataset.reserves):,} samples.")
