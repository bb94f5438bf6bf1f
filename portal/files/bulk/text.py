"""From a file's bytes to columns of text, a piece at a time."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import polars as pl

from portal.files import header, limits, publishers, rows, sheets
from portal.files.bulk import UnusualError
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.sheets import Row
from portal.files.source import LONGEST_LINE, Source
from portal.files.tables import SCHEMAS

CHUNK_BYTES = 8 << 20
METER = SCHEMAS["meter"]


@dataclass(frozen=True, slots=True)
class File:
    source: Source
    encoding: str
    found: header.Header
    offset: int  # of the line under the header


@dataclass(frozen=True, slots=True)
class Piece:
    """Whole lines of a file."""

    file: File
    offset: int
    before: int  # the number of the line before its first
    lines: int
    is_last: bool


@dataclass(frozen=True, slots=True)
class Columns:
    frame: pl.DataFrame  # the rows of data: each one's `line` in the piece, from 0, and the table's own columns
    skipped: list[Row] = field(default_factory=list)  # comments, totals and a footer
    has_footer: bool = False


def opened(label: str, source: Source, options: Options, reading: ParsedFiles) -> File:
    if not (lines := source.top()):
        raise UnusualError
    top = b"".join(lines)
    views = sheets.sheets(label, top)
    encoding = _encoding(label, source)
    if encoding != "utf-8":  # which its first lines alone may pass for
        views = sheets.sheets(label, top.decode(encoding).encode("utf-8-sig"))
    if publishers.of_sheets(views, options)[0].options != options:
        raise UnusualError
    (found,) = header.find(views, METER, options, reading.plants(METER, options))
    columns = {column for column in found.positions if not column.startswith(header.LABEL)}
    if found.spread or not columns <= {*METER.columns, header.QUALITY} or options.between:
        raise UnusualError
    if any(header.ANY not in wanted for wanted in found.where.values()):
        raise UnusualError
    return File(source, encoding, found, sum(map(len, lines[: found.row])))


def _encoding(label: str, source: Source) -> str:
    """Return the encoding that all of the file's blocks agree on. A block of ASCII agrees with any."""
    found = set()
    with source.open() as file:
        while block := file.read(1 << 18) + file.readline(LONGEST_LINE):
            if block.endswith(b"\0") or not (block.endswith(b"\n") or file.tell() == source.size):
                raise UnusualError  # it ends in padding, or perhaps inside a character
            if not block.isascii() or b"\0" in block:
                found.add(sheets.encoding_of(label, block))
    if found <= {"utf_8", "utf_8_sig"}:
        return "utf-8"
    if found == {"cp1252"}:
        return "cp1252"
    raise UnusualError


def pieces(file: File) -> Iterator[tuple[Piece, bytes]]:
    """Yield each piece of the file, with its text in UTF-8."""
    offset, before = file.offset, file.found.row
    with file.source.open() as stream:
        stream.seek(offset)
        while data := stream.read(CHUNK_BYTES) + stream.readline(LONGEST_LINE):
            if b'"' in data and data.count(b'"') % 2:  # go on until that cell has ended, or is too long
                data += stream.read(2 * csv.field_size_limit()) + stream.readline(LONGEST_LINE)
            is_last = offset + len(data) == file.source.size
            if not (is_last or data.endswith(b"\n")):
                raise UnusualError
            lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
            if not data.endswith((b"\r", b"\n")):
                lines += 1
            lines += data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
            text = data if file.encoding == "utf-8" else data.decode(file.encoding).encode()
            yield Piece(file, offset, before, lines, is_last), text
            offset, before = offset + len(data), before + lines


def opening(file: File) -> list[Row]:
    """Return the file's row of units and its first row of data."""
    body = rows.Body(file.found)
    for piece, data in islice(pieces(file), 1):
        for number, row in body.rows(_split(piece, data)):
            return [(file.found.row, body.units), (number, row)]
    raise UnusualError


def quickly(piece: Piece, data: bytes) -> Columns | None:
    """Split a piece with polars if each line is plainly one row. A row with an unsound time may yet be a remark."""
    found = piece.file.found
    names, delimiter = [str(position) for position in range(len(found.cells))], found.sheet.delimiter
    if piece.before + piece.lines > limits.ROWS + found.row or _has_lone_return(data):
        return None
    if b'"' in data and not _is_plainly_quoted(data, delimiter):
        return None
    try:
        frame = pl.read_csv(
            delimiter.join(names).encode() + b"\n" + data,
            separator=delimiter,
            quote_char='"' if b'"' in data else None,
            infer_schema=False,
        ).fill_null("")
    except pl.exceptions.PolarsError:
        return None
    if frame.height != piece.lines or any((cells.str.len_bytes() >= csv.field_size_limit()).any() for cells in frame):
        return None
    if not data.isascii() or any(byte in data for byte in b" \t\x1a"):
        frame = frame.select(pl.all().str.strip_chars(rows.PADDING))
    frame = frame.with_row_index("line")
    if (frame[names[0]] == "").any():
        frame = frame.filter(pl.any_horizontal(pl.col(names) != ""))
    if frame.height and not any(frame.row(-1)[2:]):  # a time with words in it can pass for a footer
        return None
    return Columns(frame.select("line", **{column: pl.col(str(at)) for column, at in found.positions.items()}))


def carefully(piece: Piece, data: bytes) -> Columns:
    """Split a piece with the general reader's own code, which also refuses a broken row."""
    found, body = piece.file.found, rows.Body(piece.file.found)
    lines: list[int] = []
    cells: dict[str, list[str]] = {column: [] for column in found.positions}
    for number, row in body.rows(_split(piece, data), begun=piece.offset > piece.file.offset):
        lines.append(number - piece.before - 1)
        for column, position in found.positions.items():
            cells[column].append(rows.unwrapped(row[position]))
    frame = pl.DataFrame({"line": lines, **cells}, {"line": pl.Int64, **dict.fromkeys(cells, pl.String)})
    skipped = [row for row in _split(piece, data) if row[0] in body.skipped] if body.skipped else []
    return Columns(frame, skipped, body.has_footer)


def cells_at(piece: Piece, lines: list[int]) -> Iterator[dict[str, str]]:
    """Read again the rows that begin on those of its lines, which count from 0."""
    found = piece.file.found
    with piece.file.source.open() as stream:
        stream.seek(piece.offset)
        text = list(islice(io.TextIOWrapper(stream, piece.file.encoding, newline=""), piece.lines))
    for line in lines:
        _, row = next(sheets.split("", islice(text, line, None), found.sheet.delimiter, 0))
        row += [""] * len(found.cells)
        yield {column: rows.unwrapped(row[at].strip(rows.PADDING)) for column, at in found.positions.items()}


def _split(piece: Piece, data: bytes) -> Iterator[Row]:
    sheet = piece.file.found.sheet
    try:
        yield from sheets.split(
            sheet.name, io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""), sheet.delimiter, piece.before
        )
    except InputError as error:
        if "end of data" in str(error) and not piece.is_last:  # the cell goes on in the next piece
            raise UnusualError from None
        raise


def _has_lone_return(data: bytes) -> bool:
    return b"\r" in data and data.count(b"\r") != data.count(b"\r\n")


def _is_plainly_quoted(data: bytes, delimiter: str) -> bool:
    """Say whether every quote is at an end of its cell, and hides no line's end and no other quote."""
    mark = rf"\x{ord(delimiter):02x}"
    cell = rf'(?:"[^"\r\n]*"|[^"\r\n{mark}]*)'
    return bool(pl.Series([data.decode()]).str.contains(rf"\A{cell}(?:(?:{mark}|\r?\n){cell})*\z").item())
