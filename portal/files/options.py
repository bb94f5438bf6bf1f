"""What a user can say about a file that the file leaves open."""

import argparse
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import tzinfo
from difflib import get_close_matches
from typing import Any, Self
from zoneinfo import ZoneInfo

from portal.files.errors import InputError, Problem, asking, quoted

UNITS = ("MW", "kW", "MWh", "kWh")
MAPPED = "map_"  # before a column's name, in a form's values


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
    where: Sequence[tuple[str, str]] | None = None  # headers, each with a value that a row must have there
    between: str | None = None  # hold: each value lasts until the next row
    # These two can describe a folder too.
    missing: Sequence[str] | None = None  # values that stand for no reading
    names: Sequence[tuple[str, str]] | None = None  # other names, each with the resource that it stands for
    # These describe a tag's copied screens.
    tag: str | None = None
    year: str | None = None

    @classmethod
    def from_arguments(cls, arguments: dict[str, Any]) -> Self:
        return cls(**{field.name: arguments.get(field.name) for field in fields(cls)})

    @classmethod
    def from_text(cls, given: Mapping[str, Any]) -> Self:
        """Make the options from a form's checked values, in which a blank means none and a list has one a line."""
        chosen = {name: value or None for name, value in given.items()}
        zone, lines = chosen.get("timezone"), {name: (chosen.get(name) or "").splitlines() for name in LISTS}
        for name, each in lines.items():
            chosen[FIELDS.get(name, name)] = [LISTS[name](line) for line in each if line.strip()] or None
        mapping = [
            (name.removeprefix(MAPPED), text) for name, text in chosen.items() if name.startswith(MAPPED) and text
        ]
        return cls.from_arguments(chosen | {"timezone": zone and ZoneInfo(zone), "mapping": mapping or None})

    @property
    def suit_a_folder(self) -> bool:
        general = Options(self.timezone, self.dates, self.decimal)
        return replace(self, hours=None, node=None, missing=None, names=None) == general


def parse(given: Mapping[str, object]) -> Options:
    """Make the options from `convert`'s flags, named without their dashes. Raises ValueError, which names the flag.

    A flag that may be repeated takes a list, and one that takes pairs also takes a mapping.
    """
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    add_folder_arguments(parser)
    add_file_arguments(parser)
    flags = []
    for name, value in given.items():
        values = [f"{key}={each}" for key, each in value.items()] if isinstance(value, Mapping) else value
        flags += [f"--{name}={each}" for each in (values if isinstance(values, list) else [values])]
    try:
        arguments, unknown = parser.parse_known_args(flags)
    except argparse.ArgumentError as error:
        raise ValueError(str(error).removeprefix("argument --")) from None
    if unknown:
        raise ValueError(f"{unknown[0].removeprefix('--').partition('=')[0]}: there is no such option")
    return Options.from_arguments(vars(arguments))


def one_node(name: str, choices: Collection[str], wanted: str | None, what: str) -> str:
    """Return the node or zone that is wanted, or the file's only one."""
    # IESO ends each location's name with :LMP.
    fits = [
        each for each in choices if not wanted or wanted.upper() in (each.upper(), each.upper().removesuffix(":LMP"))
    ]
    if len(fits) == 1:
        return fits[0]
    if not choices:
        raise InputError(Problem(name, "it holds no energy price"))
    cause = f"it has no {what} {quoted(wanted)}" if wanted else f"it has {len(choices):,} {what}s"
    raise asking(name, cause, "node", [*get_close_matches(wanted or "", choices, 30, 0.8)] or sorted(choices))


def add_folder_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--timezone", type=_zone, help="the zone of times with no offset (default: Pacific)")
    parser.add_argument("--dates", choices=["mdy", "dmy"], help="whether 01/02/2025 has the month or the day first")
    parser.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark in numbers")
    parser.add_argument(
        "--hours", choices=["clock", "elapsed"], help="how hours are numbered on a day when the clocks change"
    )
    parser.add_argument("--node", help="the pricing node or zone, in a publisher's file that has several")
    parser.add_argument("--missing", action="append", metavar="VALUE", help="a value that stands for no reading")
    parser.add_argument(
        "--name", dest="names", action="append", type=_other_name, metavar="OTHER=RESOURCE", help="another name for one"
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
        "--map", dest="mapping", action="append", type=pair, metavar="COLUMN=HEADER", help="a header that is not known"
    )
    group.add_argument("--where", action="append", type=pair, metavar="COLUMN=VALUE", help="keep only such rows")
    group.add_argument("--between", choices=["hold"], help="let each value last until the next row")
    group.add_argument("--tag", help="the tag's id, if its profile or history does not give it")
    group.add_argument("--year", help="the year of the first row, if a tag's copied profile does not give it")
    group.add_argument("--sheet", help="the one worksheet to read (default: each that holds the table)")


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a zone such as UTC or America/Los_Angeles") from None


def pair(text: str) -> tuple[str, str]:
    left, _, right = (part.strip() for part in text.partition("="))
    if not (left and right):
        raise argparse.ArgumentTypeError(f"{text!r} is not two names with = between them, such as start=Read at")
    return left, right


def _other_name(text: str) -> tuple[str, str]:
    """Split at the last =, because a point's address, such as ns=2;s=NetKW, may hold one."""
    pair(text)
    other, _, resource = text.rpartition("=")
    return other.strip(), resource.strip()


def _unit(text: str) -> str:
    return next((unit for unit in UNITS if unit.lower() == text.lower()), text)


# The options that may be given several times, each with its parser, and the fields whose names differ from their flags.
LISTS: dict[str, Callable[[str], object]] = {"where": pair, "missing": str.strip, "name": _other_name}
FIELDS = {"name": "names"}
