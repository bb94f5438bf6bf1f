"""Workbooks. A cell is a formula only when it is given as a Formula."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import xlsxwriter

from ftc.documents.cells import Cell, Formula, written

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
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": "".join(filter(str.isprintable, title)), "created": made_at.astimezone(UTC)})
        for sheet in sheets:
            _add(book, sheet)
    return file.getvalue()


def _add(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    page.freeze_panes(1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.set_row(0, 15 * max(1 + len(column.header) // column.width for column in sheet.columns))  # headers wrap
    looks = [{"num_format": c.number_format, "text_wrap": c.wrap, "valign": "top"} for c in sheet.columns]
    for index, (column, look) in enumerate(zip(sheet.columns, looks, strict=True)):
        page.set_column(index, index, column.width)
        head = {"bold": True, "bg_color": "#ECEFF3", "text_wrap": True, "valign": "top"}
        align = {"align": "right" if look["num_format"] else "left"}
        page.write_string(0, index, column.header, book.add_format(head | align))
    formats = [book.add_format(look) for look in looks]
    number = 0
    for number, row in enumerate(sheet.rows, 1):
        _write(page, number, row, formats)
    _write(page, number + 1, sheet.total, [book.add_format(look | {"bold": True, "top": 1}) for look in looks])


def _write(page: Any, number: int, row: Sequence[Cell], formats: Sequence[Any]) -> None:
    if row and number > MOST_ROWS:  # XlsxWriter would drop the row and say nothing
        raise ValueError(f"A worksheet holds at most {MOST_ROWS:,} rows.")
    for index, cell in enumerate(row):
        if _is_number(type(cell)):
            page.write_number(number, index, cell, formats[index])
        elif isinstance(cell, Formula):
            shown = cell.value if _is_number(type(cell.value)) else written(cell.value)
            page.write_formula(number, index, cell.text, formats[index], shown)
        elif cell is not None and (text := written(cell)):
            # XlsxWriter passes text of the form <r>...</r> through as its own markup.
            page.write_string(number, index, f"{text} " if text.endswith("</r>") else text, formats[index])


@cache
def _is_number(kind: type) -> bool:
    return issubclass(kind, int | Decimal) and kind is not bool
