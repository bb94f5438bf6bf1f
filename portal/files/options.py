"""What a user can say about a file that the file leaves open."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import tzinfo
from typing import Any, Self
from zoneinfo import ZoneInfo

UNITS = ("MW", "kW", "MWh", "kWh")


@dataclass(frozen=True, slots=True)
class Options:
    timezone: tzinfo | None = None  # of times with no offset
    dates: str | None = None  # mdy or dmy
    decimal: str | None = None  # point or comma
    # The rest describe a single file.
    table: str | None = None
    resource: str | None = None
    series: str | None = None
    column: str | None = None
    unit: str | None = None
    stamp: str | None = None
    node: str | None = None
    sheet: str | None = None
    mapping: Sequence[tuple[str, str]] | None = None  # columns, each with the header that stands for it
    hours: str | None = None  # clock or elapsed. It can describe a folder too

    @classmethod
    def from_arguments(cls, arguments: dict[str, Any]) -> Self:
        return cls(**{field.name: arguments.get(field.name) for field in fields(cls)})


def add_folder_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timezone", type=_zone, help="the zone of times with no offset (default: Pacific)")
    parser.add_argument("--dates", choices=["mdy", "dmy"], help="whether 01/02/2025 has the month or the day first")
    parser.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark in numbers")
    parser.add_argument(
        "--hours", choices=["clock", "elapsed"], help="how hours are numbered on a day when the clocks change"
    )


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a single file")
    group.add_argument("--as", dest="table", metavar="TABLE", help="the table that the file holds")
    group.add_argument("--resource", help="the resource, if the file has no such column")
    group.add_argument("--series", help="the price series, if the file has no such column")
    group.add_argument("--column", help="the header of the values, or a part of it that fits only one")
    group.add_argument("--unit", type=_unit, choices=UNITS, help="the unit of meter values")
    group.add_argument("--stamp", choices=["start", "end"], help="which end of its span a row's time marks")
    group.add_argument(
        "--map", dest="mapping", action="append", type=_pair, metavar="COLUMN=HEADER", help="a header that is not known"
    )
    group.add_argument("--node", help="the pricing node or zone, in a file that has several")
    group.add_argument("--sheet", help="the one worksheet to read (default: each that holds the table)")


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a zone such as UTC or America/Los_Angeles") from None


def _pair(text: str) -> tuple[str, str]:
    column, _, header = (part.strip() for part in text.partition("="))
    if not header:
        raise argparse.ArgumentTypeError(f"{text!r} is not a column and its header, such as start=Read at")
    return column, header


def _unit(text: str) -> str:
    return next((unit for unit in UNITS if unit.lower() == text.lower()), text)
