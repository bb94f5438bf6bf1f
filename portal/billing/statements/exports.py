"""A statement as a PDF, a workbook and a CSV. The same statement gives the same bytes."""

from collections.abc import Callable, Iterator

from portal.billing import money
from portal.billing.statements import rows
from portal.billing.statements.models import Statement
from portal.core import units
from portal.documents import csvfile, pdf, workbook
from portal.documents.cells import Cell, Formula
from portal.documents.workbook import DOLLARS, THOUSANDTHS, Column, Sheet

_COLUMNS = [
    Column("statement", 12),
    Column("customer", 26),
    Column("line", 5, "0"),
    Column("cause", 11),
    Column("kind", 10),
    Column("item", 7, "0"),
    Column("version", 8, "0"),
    Column("resource", 14),
    Column("description", 40),
    Column("adjusts", 18),
    Column("start", 26),
    Column("kwh", 13, THOUSANDTHS),
    Column("rate", 11, "#,##0.00####"),
    Column("before", 13, DOLLARS),
    Column("after", 13, DOLLARS),
    Column("amount", 13, DOLLARS),
    Column("detail", 90),
]
_AMOUNT = [column.header for column in _COLUMNS].index("amount")
_PLAIN = str.maketrans({"×": "x", "…": "..."})  # Excel reads a CSV in the local code page


def _cells(statement: Statement) -> Iterator[list[Cell]]:
    for section in rows.sections(statement):
        line = section.line
        shared: list[Cell] = [statement.number, statement.customer_name, line.position, line.cause, line.kind]
        shared += [line.item, line.revision, line.resource, line.title, section.adjusts]
        for row in section.rows:
            detail = f"{row.detail} {line.note}".strip().translate(_PLAIN)
            yield [*shared, row.start_at, row.kwh, row.rate, row.before, row.after, row.amount, detail]


def as_csv(statement: Statement) -> bytes:
    return csvfile.build([column.header for column in _COLUMNS], _cells(statement))


def as_workbook(statement: Statement) -> bytes:
    cells, letter = list(_cells(statement)), chr(ord("A") + _AMOUNT)
    total = Formula(f"=ROUND(SUM({letter}2:{letter}{len(cells) + 1}),2)", money.amount(statement.cents))
    sheets = [
        Sheet("Lines", _COLUMNS, cells, ["Total", *[None] * (_AMOUNT - 1), total]),
        Sheet(
            "About",
            [Column(statement.get_form_display()), Column(statement.number, 90, wrap=True)],
            [*rows.facts(statement), ("", pdf.FOOTER)],
        ),
    ]
    if apart := rows.set_apart(statement):
        columns = [Column("description", 40), Column("start", 26), Column("so far", 13, DOLLARS), Column("why", 70)]
        sheets.append(
            Sheet("Set apart", columns, [[each.title, each.start_at, each.amount, each.why] for each in apart])
        )
    return workbook.build(str(statement), sheets, statement.issued_at)


def as_pdf(statement: Statement) -> bytes:
    sections = rows.sections(statement)
    summary = [
        [
            str(line.position),
            line.get_cause_display(),
            line.title,
            rows.when(line.start_at),
            money.text(line.cents),
        ]
        for line in (section.line for section in sections)
    ]
    total = ["", "Total", "", "", money.text(statement.cents)]
    parts = [
        pdf.title(str(statement)),
        pdf.facts(rows.facts(statement)),
        pdf.table(["Line", "Cause", "For", "From", ">Amount"], summary, [6, 11, 45, 24, 14], total=total),
    ]
    if apart := rows.set_apart(statement):
        listed = [[each.title, rows.when(each.start_at), each.why, units.dollars(each.amount)] for each in apart]
        parts += [
            pdf.heading("Set apart, and not in the total"),
            pdf.table(["For", "From", "Why", ">So far"], listed, [30, 24, 32, 14]),
        ]
    for section in sections:
        line = section.line
        about = [
            f"{line.of_kind.label}, charge {line.item}" + (f", version {line.revision}." if line.revision else ".")
        ]
        about += [section.adjusts and f"It adjusts {section.adjusts}.", line.note]
        amounts = ["before", "after", "amount"] if section.adjusts else ["amount"]
        introduction = pdf.paragraph(" ".join(filter(None, about)), quiet=True)
        introduction.keepWithNext = True
        parts += [
            pdf.heading(f"{line.position}. {line.title}"),
            introduction,
            pdf.table(
                [line.of_kind.part_name.capitalize(), "How", *(f">{name.capitalize()}" for name in amounts)],
                [
                    [row.label, row.detail, *(units.dollars(getattr(row, name)) for name in amounts)]
                    for row in section.rows
                ],
                [22, 78 - 12 * len(amounts), *[12] * len(amounts)],
            ),
        ]
    return pdf.build(str(statement), parts, statement.issued_at)


FORMATS: dict[str, tuple[Callable[[Statement], bytes], str]] = {
    "pdf": (as_pdf, "application/pdf"),
    "xlsx": (as_workbook, workbook.CONTENT_TYPE),
    "csv": (as_csv, csvfile.CONTENT_TYPE),
}
