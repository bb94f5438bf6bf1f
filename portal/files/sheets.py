"""From a file's bytes to numbered rows of text, whatever its encoding, delimiter or format."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from charset_normalizer import from_bytes

from portal.files import limits, markup, workbooks
from portal.files.errors import InputError, Problem, asking

Row = workbooks.Row
DELIMITERS = ",;\t|"
_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]


@dataclass(frozen=True, slots=True)
class Sheet:
    """One way to see a file as rows: a worksheet, or text under one delimiter."""

    name: str
    delimiter: str  # blank for a worksheet
    head: list[Row]  # the first rows, among which the header must be
    rows_after: Callable[[int], Iterator[Row]]
    lines: int | None = None  # about how many, for showing progress
    title: str = ""  # a worksheet's


def sheets(name: str, data: bytes, only: str | None = None) -> list[Sheet]:
    """Return the ways to see a file as rows. `only` is the title of the one worksheet that is wanted."""
    if workbooks.is_workbook(data):
        return _worksheets(name, workbooks.worksheets(name, data), only)
    if markup.is_page(data) or markup.is_xml(data):
        raise markup.not_a_table(name, data)
    if markup.is_error_text(data):
        raise markup.error_reply(name, data.decode(errors="replace"))
    if markup.is_json(data):
        rows = list(enumerate(markup.json_rows(name, data)))  # so that the first object is row 1
        return [Sheet(name, ",", rows[:1], lambda after: iter(rows[after + 1 :]))]
    encoding = encoding_of(name, data)
    lines = [line[:100_000] for line in islice(_lines(data, encoding), limits.TITLE_ROWS + 1)]
    count = data.count(b"\n") or None
    return [
        Sheet(name, delimiter, _head(lines, delimiter), partial(_text_rows, name, data, encoding, delimiter), count)
        for delimiter in DELIMITERS
    ]


def _worksheets(name: str, every: list[workbooks.Worksheet], only: str | None) -> list[Sheet]:
    # A hidden sheet is often an old copy, and nobody who looks at the file would know that it was read.
    wanted = [each for each in every if (each.title.casefold() == only.casefold() if only else not each.hidden)]
    if not wanted:
        raise asking(name, "it shows no such sheet", "sheet", (each.title for each in every))
    return [
        Sheet(
            name if len(every) == 1 else f"{name} [{each.title}]",
            "",
            list(islice(each.rows_after(0), limits.TITLE_ROWS + 1)),
            each.rows_after,
            title=each.title,
        )
        for each in wanted
    ]


def encoding_of(name: str, data: bytes) -> str:
    """Return the codec that turns a file's bytes into text. Raises InputError if they are not text."""
    # The library checks every byte against each encoding. By default it also judges how odd the text looks, which
    # misreads short files of accented names. This sample and threshold leave it only the NULs of UTF-16 to object to.
    fits = from_bytes(data, steps=1, chunk_size=32, threshold=3.25, cp_isolation=_ENCODINGS, preemptive_behaviour=False)
    best = min(fits, key=lambda fit: (fit.encoding != "utf_8", fit.encoding != "cp1252"), default=None)
    if best is None or "\0" in str(best).rstrip("\0"):
        raise not_text(name)
    return "utf_8_sig" if best.bom and best.encoding == "utf_8" else best.encoding


def not_text(name: str) -> InputError:
    return InputError(Problem(name, "this is not a text file in UTF-8, UTF-16 or Windows-1252, nor an Excel workbook"))


def _lines(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _head(lines: list[str], delimiter: str) -> list[Row]:
    """Split a line at a time, so that a stray quote in a title cannot swallow the header."""
    head: list[Row] = []
    number = 0
    while number < len(lines):
        count, cells = _broken_row(lines[number:], delimiter) if lines[number].count('"') % 2 else (0, [])
        cells = cells or next(csv.reader([lines[number]], delimiter=delimiter, skipinitialspace=True), [])
        number += count or 1
        head.append((number, cells))
    return head


def _broken_row(lines: list[str], delimiter: str) -> tuple[int, list[str]]:
    """Return how many lines make the first row, and its cells, if they are short ones with line breaks inside."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    with suppress(csv.Error):
        if len(cells := next(reader)) > 1 and all(cell.count("\n") < 4 for cell in cells):
            return reader.line_num, cells
    return 0, []


def _text_rows(name: str, data: bytes, encoding: str, delimiter: str, after: int) -> Iterator[Row]:
    return split(name, islice(_lines(data, encoding), after, None), delimiter, after)


def split(name: str, lines: Iterable[str], delimiter: str, after: int) -> Iterator[Row]:
    """Split lines into numbered rows. `after` is the number of the line before them."""
    # Strict, because an unclosed quote would otherwise turn the rest of the file into one cell.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = after + 1
    try:
        for cells in reader:
            yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        raise InputError(Problem(name, f"a quote is not closed, or a cell is too long ({error})", number)) from None
