"""What the offline commands share: their arguments, their notices and their tables."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from portal.config import program
from portal.files import folder, options, recognise
from portal.files.errors import InputError, Problem
from portal.files.reading import ParsedFiles

_STAND_INS = {"tags": ("profiles",), "orders": ("profiles", "signals")}


def folder_parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"{program.NAME} {command}", description=description)
    parser.add_argument("path", type=Path, help="a folder or ZIP of tables (see docs/reference/files.md)")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    options.add_folder_arguments(parser)
    return parser


def read_folder(arguments: argparse.Namespace, needs: Sequence[str]) -> ParsedFiles:
    """Read the folder, and print its notices on standard error with one for each needed table that is absent."""
    is_single = arguments.path.is_file() and not folder.is_folder(arguments.path)
    if is_single and not recognise.sheet_tables(str(arguments.path), folder.contents(arguments.path)):
        raise InputError(
            Problem(str(arguments.path), "this is a single file. Give the folder or ZIP that holds the tables")
        )
    reading = folder.read(arguments.path, options.Options.from_arguments(vars(arguments)))
    absent = [name for name in needs if reading.files.keys().isdisjoint([name, *_STAND_INS.get(name, ())])]
    reading.notices += [str(Problem(str(arguments.path), f"it has no {name} table")) for name in absent]
    for notice in reading.notices:
        print(f"Notice: {notice}", file=sys.stderr)
    return reading


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Return aligned lines. A header that starts with > marks a column of figures."""
    lines = [[header.removeprefix(">") for header in headers], *rows]
    widths = [max(len(line[index]) for line in lines) for index in range(len(headers))]
    for line in lines:
        cells = zip(headers, line, widths, strict=True)
        yield "  " + "  ".join(c.rjust(w) if header[0] == ">" else c.ljust(w) for header, c, w in cells).rstrip()
