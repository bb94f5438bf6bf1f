"""Workbooks. A cell is a formula only when it is given as a Formula."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

import xlsxwriter

from portal.documents.cells import Cell, Formula, Value, written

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
    """Return the workbook. The same arguments give the same bytes."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "created": made_at.astimezone(UTC)})
        for sheet in sheets:
            _write_rows(book, _add_worksheet(book, sheet), sheet)
    return file.getvalue()


def _add_worksheet(book: Any, sheet: Sheet) -> Any:
    """Add a worksheet with its header and its settings for print."""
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
    return page


def _write_rows(book: Any, page: Any, sheet: Sheet) -> None:
    looks = [{"num_format": each.number_format, "text_wrap": each.wrap, "valign": "top"} for each in sheet.columns]
    plain = [book.add_format(look) for look in looks]
    bold = [book.add_format(look | {"bold": True, "top": 1}) for look in looks]
    rows = chain(((cells, plain) for cells in sheet.rows), [(sheet.total, bold)] if sheet.total else [])
    for row, (cells, formats) in enumerate(rows, 1):
        if row > MOST_ROWS:
            raise ValueError(f"A worksheet holds at most {MOST_ROWS:,} rows.")
        if len(cells) > len(formats):
            raise ValueError(f"Row {row + 1} has more cells than the sheet has columns.")
        for column, cell in enumerate(cells):
            if cell is not None:
                _write_cell(page, row, column, cell, formats[column])


def _write_cell(page: Any, row: int, column: int, cell: Cell, look: Any) -> None:
    """Choose the writer by the cell's type, because XlsxWriter's own `write` takes some text for a formula or link."""
    if isinstance(cell, Formula):
        page.write_formula(row, column, cell.text, look, _number_or_text(cell.value))
    elif not isinstance(value := _number_or_text(cell), str):
        page.write_number(row, column, value, look)
    elif value:
        page.write_string(row, column, value, look)
    else:
        page.write_blank(row, column, None, look)


def _number_or_text(value: Value) -> int | Decimal | str:
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return value
    return written(value).encode(errors="replace").decode()  # XlsxWriter cannot write half of a surrogate pair
