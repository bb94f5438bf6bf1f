"""CSV that a spreadsheet opens safely."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from types import NoneType
from typing import IO, Any

from ftc.documents import cells
from ftc.documents.cells import Cell, Formula

_ROWS_AT_A_TIME = 1000
_LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")


def pieces(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    """UTF-8. Text that a spreadsheet would run gets a leading apostrophe; pass numbers as numbers."""
    remaining = iter(rows)
    some: list[Sequence[Cell]] = [headers]
    while some:
        lines = io.StringIO()
        for alike in (list(run) for _, run in groupby(some, len)):
            columns = [_column(column) for column in zip(*alike, strict=True)]
            csv.writer(lines).writerows(zip(*columns, strict=True) if columns else alike)
        yield lines.getvalue().encode(errors="replace")
        some = list(islice(remaining, _ROWS_AT_A_TIME))


def write(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    file.writelines(pieces(headers, rows))
    file.flush()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(pieces(headers, rows))


def text(cell: Cell) -> str:
    """The cell as it is written."""
    return _WRITERS[type(cell)](cell)


def texts(row: Sequence[Cell]) -> list[str]:
    return [_WRITERS[type(cell)](cell) for cell in row]


def _column(column: Sequence[Any]) -> Iterable[object]:
    """A column mostly has one type, and then its cells need not be looked at one by one."""
    kinds = set(map(type, column))
    if kinds <= {int, NoneType} or (kinds == {str} and not any(map(_LIKE_A_FORMULA.match, set(column)))):
        return column  # the csv module writes these as they should be
    return map(_WRITERS[kinds.pop()], column) if len(kinds) == 1 else texts(column)


def _writer(kind: type) -> Callable[[Any], str]:
    if issubclass(kind, Formula):
        return lambda formula: text(formula.value)
    return _as_text if issubclass(kind, str) else cells.WRITERS[kind]


_WRITERS = cells.Writers(_writer)


def _as_text(value: str) -> str:
    return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
