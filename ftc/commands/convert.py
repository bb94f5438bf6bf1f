"""The offline `convert` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from portal.config import program
from portal.documents import csvfile, tables
from portal.files import folder, options
from portal.files.reading import Alone


def main(argv: Sequence[str]) -> None:
    description = "Print a file in someone else's layout as a clean CSV of one table."
    parser = argparse.ArgumentParser(prog=f"{program.NAME} convert", description=description)
    parser.add_argument(
        "path", type=Path, help="a file, or a ZIP or folder of one table's files (see docs/reference/files.md)"
    )
    options.add_folder_arguments(parser)
    options.add_file_arguments(parser)
    arguments = parser.parse_args(argv)
    reading = folder.read(arguments.path, options.Options.from_arguments(vars(arguments)), Alone())
    for notice in reading.notices:
        print(f"Notice: {notice}", file=sys.stderr)
    if len(reading.files) > 1:
        parser.error(f"it holds {', '.join(reading.files)}. Give one table's file, or its --sheet")
    (name,) = reading.files
    csvfile.write(sys.stdout.buffer, *tables.written(reading.dataset, name))
