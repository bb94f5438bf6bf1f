"""CSV that a spreadsheet opens safely."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import IO, Any

from portal.documents import cells
from portal.documents.cells import Cell, Formula

_LIKE_A_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")


def pieces(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    """UTF-8. Text that a spreadsheet would run gets a leading apostrophe; pass numbers as numbers."""
    for count, columns in cells.batches(chain([headers], rows)):
        fields = [cells.each_written(column, _FIELDS) for column in columns]
        if len(fields) == 1:  # or a row of one blank cell would be a blank line
            fields = [[field or '""' for field in fields[0]]]
        lines = map(",".join, zip(*fields, strict=True)) if fields else [""] * count
        yield "\r\n".join([*lines, ""]).encode(errors="replace")


def write(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    file.writelines(pieces(headers, rows))
    file.flush()


def build(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(pieces(headers, rows))


def for_excel(data: bytes) -> bytes:
    """Mark a page's download as UTF-8 where that matters. Unmarked, Excel reads it in the local code page."""
    return data if data.isascii() else codecs.BOM_UTF8 + data


def text(cell: Cell) -> str:
    """The cell as it is written."""
    return _WRITERS[type(cell)](cell)


def texts(row: Sequence[Cell]) -> list[str]:
    return [_WRITERS[type(cell)](cell) for cell in row]


def _writer(kind: type) -> Callable[[Any], str]:
    if issubclass(kind, Formula):
        return lambda formula: text(formula.value)
    return _as_text if issubclass(kind, str) else cells.WRITERS[kind]


def _field(kind: type) -> Callable[[Any], str]:
    """The csv module would take longer than all the rest, as it goes a character at a time."""
    write = _WRITERS[kind]
    return (lambda cell: _quoted(write(cell))) if issubclass(kind, (str, Formula)) else write


_WRITERS, _FIELDS = cells.Writers(_writer), cells.Writers(_field)


def _quoted(text: str) -> str:
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _as_text(value: str) -> str:
    return f"'{value}" if _LIKE_A_FORMULA.match(value) else value
