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
    lines = io.TextIOWrapper(file, "utf-8", errors="replace", newline="")
    writer = csv.writer(lines)
    writer.writerow(map(text, headers))
    writer.writerows(map(text, row) for row in rows)
    lines.flush()
    lines.detach()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    file = io.BytesIO()
    write(file, headers, rows)
    return file.getvalue()


def text(cell: Cell) -> str:
    """The cell as it is written."""
    value = cell.value if isinstance(cell, Formula) else cell
    if isinstance(value, str):
        return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
    return written(value)
