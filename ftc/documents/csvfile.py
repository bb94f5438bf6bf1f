"""CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import IO

from ftc.documents.cells import Cell, Formula, written

_LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")


def write(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """UTF-8. Text that a spreadsheet would run gets a leading apostrophe; pass numbers as numbers."""
    text = io.TextIOWrapper(file, "utf-8", errors="replace", newline="")
    writer = csv.writer(text)
    writer.writerow(map(_text, headers))
    writer.writerows(map(_text, row) for row in rows)
    text.flush()
    text.detach()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    file = io.BytesIO()
    write(file, headers, rows)
    return file.getvalue()


def _text(cell: Cell) -> str:
    value = cell.value if isinstance(cell, Formula) else cell
    if isinstance(value, str):
        return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
    return written(value)
