"""CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from portal.documents.cells import Cell, Formula, written

CONTENT_TYPE = "text/csv; charset=utf-8"
_LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_ROWS_AT_A_TIME = 200


def pieces(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    """Yield the file as UTF-8, a few rows at a time. Pass numbers as numbers, or a negative one is marked as text."""
    remaining = map(texts, chain([headers], rows))
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        piece = io.StringIO()
        csv.writer(piece).writerows(some)
        yield piece.getvalue().encode(errors="replace")


def write(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    file.writelines(pieces(headers, rows))
    file.flush()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(pieces(headers, rows))


def for_excel(data: bytes) -> bytes:
    """Mark a page's download as UTF-8 where that matters. Unmarked, Excel reads it in the local code page."""
    return data if data.isascii() else codecs.BOM_UTF8 + data


def text(cell: Cell) -> str:
    """Return a cell as it is written. Text that a spreadsheet would run gets a leading apostrophe."""
    value = cell.value if isinstance(cell, Formula) else cell
    if isinstance(value, str):
        return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
    return written(value)


def texts(row: Sequence[Cell]) -> list[str]:
    return [text(cell) for cell in row]
