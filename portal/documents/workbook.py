"""Workbooks. A cell is a formula only when it is given as a Formula."""

import io
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from typing import IO, Any

import xlsxwriter

from portal.documents import cells, sheetxml
from portal.documents.cells import Cell

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_ROWS = 1_048_575  # under the header
DOLLARS, THOUSANDTHS = "$#,##0.00;-$#,##0.00", "#,##0.000"
_PIECE_BYTES = 4 << 20  # large, because a thread waits for the interpreter after each


@dataclass(frozen=True, slots=True)
class Column:
    header: str
    width: int = 14
    number_format: str = ""
    wrap: bool = False


@dataclass(frozen=True, slots=True)
class Sheet:
    """The header is row 1, so the first of `rows` is row 2."""

    name: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]
    total: Sequence[Cell] = ()  # a last row, in bold


def build(title: str, sheets: Iterable[Sheet], made_at: datetime) -> bytes:
    """The same arguments give the same bytes."""
    with prepared(title, sheets, made_at) as zipped:
        return zipped()


@contextmanager
def prepared(title: str, sheets: Iterable[Sheet], made_at: datetime) -> Iterator[Callable[[], bytes]]:
    """Takes every row, and gives the rest of `build`. That only compresses, so a thread can do it beside other work."""
    named = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    outline = io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "created": made_at.astimezone(UTC)})
        for sheet in named.values():
            _outline(book, sheet)
    with zipfile.ZipFile(outline) as empty, ExitStack() as files:
        parts: dict[str, Iterable[bytes]] = {name: [empty.read(name)] for name in empty.namelist()}
        for name, sheet in named.items():
            parts[name] = _filled(empty.read(name).decode(), sheet, files.enter_context(tempfile.TemporaryFile()))
        yield partial(_zipped, parts)


def _zipped(parts: Mapping[str, Iterable[bytes]]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, pieces in parts.items():
            member = zipfile.ZipInfo(name)
            member.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(member, "w") as part:
                part.writelines(pieces)
    return file.getvalue()


def _outline(book: Any, sheet: Sheet) -> None:
    """The sheet with its header, and two blank rows whose formats are those of its rows and of its total."""
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_row(0, 15 * max(1 + len(column.header) // column.width for column in sheet.columns))  # headers wrap
    for index, column in enumerate(sheet.columns):
        page.set_column(index, index, column.width)
        head = {"bold": True, "bg_color": "#ECEFF3", "text_wrap": True, "valign": "top"}
        align = {"align": "right" if column.number_format else "left"}
        page.write_string(0, index, column.header, book.add_format(head | align))
        look = {"num_format": column.number_format, "text_wrap": column.wrap, "valign": "top"}
        page.write_blank(1, index, None, book.add_format(look))
        page.write_blank(2, index, None, book.add_format(look | {"bold": True, "top": 1}))


def _filled(outline: str, sheet: Sheet, rows: IO[bytes]) -> Iterable[bytes]:
    """The outline with the sheet's rows in place of the blank ones. The head counts them, so they wait in `rows`."""
    head, *blanks, tail = outline.split("</row>")
    plain, bold = (sheetxml.styles(re.findall(r' s="(\d+)"', blank)) for blank in blanks)
    number = 1
    for some, styles in ((sheet.rows, plain), ([sheet.total] if sheet.total else [], bold)):
        for count, columns in cells.batches(some):
            if number + count > MOST_ROWS + 1:
                raise ValueError(f"A worksheet holds at most {MOST_ROWS:,} rows.")
            rows.write(sheetxml.rows(number + 1, count, columns, styles).encode())
            number += count
    rows.seek(0)
    head = re.sub(r'(<dimension ref="A1:[A-Z]+)3', rf"\g<1>{number}", head)
    return chain([f"{head}</row>".encode()], iter(partial(rows.read, _PIECE_BYTES), b""), [tail.encode()])
