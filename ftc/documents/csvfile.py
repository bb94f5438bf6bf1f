"""CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import IO, Any

from ftc.documents import cells
from ftc.documents.cells import Cell, Formula

_ROWS_AT_A_TIME = 1000
_LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")


def pieces(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    """UTF-8. Text that a spreadsheet would run gets a leading apostrophe; pass numbers as numbers."""
    remaining = map(texts, chain([headers], rows))
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        lines = io.StringIO()
        csv.writer(lines).writerows(some)
        yield lines.getvalue().encode(errors="replace")


def write(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    file.writelines(pieces(headers, rows))
    file.flush()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(pieces(headers, rows))


def text(cell: Cell) -> str:
    """The cell as it is written."""
    return _writer(type(cell))(cell)


def texts(row: Sequence[Cell]) -> list[str]:
    return [_writer(type(cell))(cell) for cell in row]


@cache
def _writer(kind: type) -> Callable[[Any], str]:
    if issubclass(kind, Formula):
        return lambda formula: text(formula.value)
    return _as_text if issubclass(kind, str) else cells.writer(kind)


def _as_text(value: str) -> str:
    return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
