"""Workbooks. A cell is a formula only when it is given as a Formula."""

import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain, repeat
from typing import IO, Any

import xlsxwriter

from ftc.documents import sheetxml
from ftc.documents.cells import Cell

CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MOST_ROWS = 1_048_575  # under the header
DOLLARS, THOUSANDTHS = "$#,##0.00;-$#,##0.00", "#,##0.000"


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
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    outline, file = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "created": made_at.astimezone(UTC)})
        for sheet in parts.values():
            _outline(book, sheet)
    with zipfile.ZipFile(outline) as empty, zipfile.ZipFile(file, "w") as filled:
        for name in empty.namelist():
            member = zipfile.ZipInfo(name)
            member.compress_type = zipfile.ZIP_DEFLATED
            with filled.open(member, "w") as part:
                if name in parts:
                    _fill(part, empty.read(name).decode(), parts[name])
                else:
                    part.write(empty.read(name))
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


def _fill(part: IO[bytes], outline: str, sheet: Sheet) -> None:
    """Write the outline with the sheet's rows in place of the blank ones."""
    head, *blanks, tail = outline.split("</row>")
    plain, bold = (sheetxml.styles(re.findall(r' s="(\d+)"', blank)) for blank in blanks)
    styled = chain(zip(sheet.rows, repeat(plain)), [(sheet.total, bold)] if sheet.total else [])
    number = 1
    # The head says how many rows there are, so they wait on disk.
    with tempfile.TemporaryFile() as rows:
        for number, (row, styles) in enumerate(styled, 2):
            if number > MOST_ROWS + 1:
                raise ValueError(f"A worksheet holds at most {MOST_ROWS:,} rows.")
            rows.write(sheetxml.row(number, row, styles).encode())
        part.write(re.sub(r'(<dimension ref="A1:[A-Z]+)3', rf"\g<1>{number}", head).encode() + b"</row>")
        rows.seek(0)
        shutil.copyfileobj(rows, part)
    part.write(tail.encode())
