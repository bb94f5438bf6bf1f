"""From a file's bytes to columns of text, where each line is plainly one row."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np
import polars as pl

from portal.files import header, limits, rows, sheets
from portal.files.bulk import UnusualError
from portal.files.options import Options
from portal.files.reading import Reading
from portal.files.schema import SCHEMAS
from portal.files.table import Table

CHUNK_BYTES = 8 << 20
_LONGEST_LINE = 100_000
_METER = SCHEMAS["meter"]


@dataclass(frozen=True, slots=True)
class Head:
    """What the general reader makes of a file's first lines."""

    found: header.Header
    table: Table

    @property
    def layout(self) -> object:
        return self.found.cells, self.table.delimiter, self.table.options


def head(label: str, file: IO[bytes], options: Options, reading: Reading) -> Head:
    """Leaves the file at its first row."""
    lines = [file.readline(_LONGEST_LINE) for _ in range(limits.TITLE_ROWS + 1)]
    _check(b"".join(lines))
    if any(len(line) == _LONGEST_LINE for line in lines):
        raise UnusualError
    (found,) = header.find(sheets.sheets(label, b"".join(lines)), _METER, options, reading.plants(_METER))
    table = rows.from_file(label, b"".join(lines[: found.row + 1]), _METER, options, reading.plants(_METER))
    if found.spread or len(table) != 1 or not found.positions.keys() <= {*_METER.columns, header.QUALITY}:
        raise UnusualError
    file.seek(sum(map(len, lines[: found.row])))
    return Head(found, table)


def chunks(file: IO[bytes]) -> Iterator[bytes]:
    """Whole lines."""
    while chunk := file.read(CHUNK_BYTES):
        rest = file.readline(_LONGEST_LINE)
        if len(rest) == _LONGEST_LINE:
            raise UnusualError
        yield chunk + rest


def columns(chunk: bytes, found: header.Header) -> tuple[int, pl.DataFrame]:
    """How many lines it has, and the rows that are not blank: each one's `line`, and the table's own columns."""
    _check(chunk)
    names, delimiter = [str(position) for position in range(len(found.cells))], found.sheet.delimiter
    try:
        frame = pl.read_csv(
            delimiter.join(names).encode() + b"\n" + chunk, separator=delimiter, quote_char=None, infer_schema=False
        )
    except pl.exceptions.PolarsError:
        raise UnusualError from None
    lines = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))) + (not chunk.endswith(b"\n"))
    if frame.height != lines:
        raise UnusualError
    frame = pl.DataFrame([_unquoted(cells) if b'"' in chunk else cells for cells in frame.fill_null("")])
    if any((cells.str.len_bytes() >= csv.field_size_limit()).any() for cells in frame):
        raise UnusualError
    frame = frame.with_row_index("line").filter(pl.any_horizontal(pl.col(names) != ""))
    return lines, frame.select("line", **{column: pl.col(str(at)) for column, at in found.positions.items()})


def _check(data: bytes) -> None:
    """It must be UTF-8, with no line ended by a carriage return alone."""
    if b"\0" in data or (b"\r" in data and data.count(b"\r") != data.count(b"\r\n")):
        raise UnusualError
    if not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            raise UnusualError from None


def _unquoted(cells: pl.Series) -> pl.Series:
    """A quote that hides a delimiter, a line's end or another quote fails this test."""
    if not cells.str.contains(r'^("[^"]*"|[^"]*)$').all():
        raise UnusualError
    return cells.str.strip_chars('"')
