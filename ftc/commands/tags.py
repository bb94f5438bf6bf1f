"""The offline `tags` command."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ftc.settlement.tags import rules as snapshots
from portal.core import clock, implied
from portal.core.tariff import Tariff
from portal.files import terminal
from portal.files.errors import InputError, Problem

MOST_DAYS = 20_000  # of all the tags together


def main(argv: Sequence[str]) -> None:
    arguments = terminal.folder_parser("tags", "Work out each tag's Base, FMM and ATF values.").parse_args(argv)
    reading = terminal.read_folder(arguments, needs=["tags"])
    dataset, tariff, orders = reading.dataset, Tariff(reading.dataset.tariff), defaultdict(list)
    for order in (order for name in dataset.resources for order in implied.orders(dataset, name)):
        orders[order.tag_id].append(order)
    tags = [replace(tag, termination=dataset.terminations.get(name)) for name, tag in sorted(dataset.tags.items())]
    days = [(tag, frame) for tag in tags for frame in snapshots.days(tag)]
    if sum(len(frame) for _, frame in days) > MOST_DAYS * clock.DAY:
        raise InputError(
            Problem(
                reading.files.get("tags") or reading.files["profiles"],
                f"its tags span over {MOST_DAYS:,} days in all. Split it",
            )
        )
    found = [
        (tag.tag_id, each) for tag, day in days for each in snapshots.intervals(tag, orders[tag.tag_id], day, tariff)
    ]
    if arguments.json:
        print(json.dumps({"intervals": [snapshots.as_json(*pair) for pair in found]}, indent=1))
        return
    rows = [
        [
            *(name, clock.wall(each.start)),
            *(f"{value.mw:,}" for value in (each.base, each.fmm, each.atf)),
            ", ".join(dict.fromkeys(map(snapshots.describe, each.atf.set_by))),
        ]
        for name, each in found
    ]
    print(*terminal.table(["Tag", "Interval", ">Base MW", ">FMM MW", ">ATF MW", "ATF set by"], rows), sep="\n")
