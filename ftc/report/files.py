"""The report as a PDF and as a workbook."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from reportlab.platypus import Flowable

from ftc.report import tables
from ftc.report.queries import Report
from portal.core import clock
from portal.documents import pdf, workbook
from portal.documents.names import file_name

MOST_PRINTED = 1000
_MOST_ACROSS = 6  # figures that fit beside a row's name


class File(NamedTuple):
    name: str
    content: bytes
    content_type: str


def as_pdf(report: Report) -> File:
    figures = zip(tables.FIGURES, tables.totals(report), strict=False)
    parts = [
        pdf.title(report.title),
        pdf.paragraph(report.subject, quiet=True),
        pdf.paragraph(tables.answer(report), bold=True),
        pdf.paragraph(" ".join(tables.remarks(report))),
        pdf.facts((column.header, tables.text(value, column)) for column, value in figures),
        *(part for table in tables.tables(report) if table.rows for part in _printed(table)),
        pdf.paragraph(tables.METHOD, quiet=True),
    ]
    return File(_name(report, "pdf"), pdf.build(report.title, parts, report.made_at), "application/pdf")


def _printed(table: tables.Table) -> Iterator[Flowable]:
    """Yield the table, in several bands if it is too wide for the page. Each band repeats the first column."""
    heading = pdf.heading(table.title)
    heading.keepWithNext = len(table.rows) < 25  # or a long table would leave the page before it empty
    yield heading
    rows = [table.texts(row.cells) for row in table.rows[:MOST_PRINTED]]
    total = table.texts(table.total) if table.total else []
    across = len(table.columns) - 1
    bands = math.ceil(across / _MOST_ACROSS)
    for first, stop in pairwise(1 + across * number // bands for number in range(bands + 1)):
        band = [0, *range(first, stop)]
        columns = [table.columns[index] for index in band]
        yield pdf.table(
            [">" * bool(column.number_format) + column.header for column in columns],
            ([row[index] for index in band] for row in rows),
            [column.width for column in columns],
            total=[total[index] for index in band] if total else (),
        )
    if len(rows) < len(table.rows):
        yield pdf.paragraph(f"These are the first {len(rows):,} of {len(table.rows):,}. The workbook has them all.")


def as_workbook(report: Report) -> File:
    made = f"Made on {clock.minute_text(report.made_at)}. {pdf.FOOTER}"
    about = [report.subject, tables.answer(report), *tables.remarks(report), tables.METHOD, made]
    sheets = [workbook.Sheet("Summary", [workbook.Column(report.title, 120, wrap=True)], ([line] for line in about))]
    for table in tables.tables(report):
        # Words, because a sum or a chart would take an empty cell for zero.
        *rows, total = (
            [tables.UNKNOWN if cell is None else cell for cell in cells]
            for cells in (*(row.cells for row in table.rows), table.total)
        )
        sheets.append(workbook.Sheet(table.title, table.columns, rows, total))
    return File(_name(report, "xlsx"), workbook.build(report.title, sheets, report.made_at), workbook.CONTENT_TYPE)


def _name(report: Report, suffix: str) -> str:
    return file_name("report", report.period.key, report.subject, suffix=suffix)


Writer = Callable[[Report], File]
