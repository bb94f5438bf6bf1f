"""The workbook of some deviation, offset or intertie charges."""

from collections.abc import Sequence
from decimal import Decimal

from ftc.settlement.evidence import Settled, label
from portal.documents import pdf, workbook
from portal.documents.cells import Cell, Formula
from portal.documents.workbook import DOLLARS, THOUSANDTHS, Column, Sheet

_CHARGES = [
    Column("charge", 8, "0"),
    Column("version", 8, "0"),
    Column("description", 44),
    Column("start", 26),
    Column("amount", 14, DOLLARS),
    Column("remarks", 90, wrap=True),
]
_ROWS = [
    Column("charge", 8, "0"),
    Column("when", 26),
    Column("mwh", 13, THOUSANDTHS),
    Column("rate", 11, "#,##0.00####"),
    Column("amount", 14, DOLLARS),
    Column("how", 110, wrap=True),
]


def build(title: str, charges: Sequence[Settled]) -> bytes:
    """Each charge's amount is the sum of its rows, as a formula."""
    summary: list[list[Cell]] = []
    rows: list[list[Cell]] = []
    for each in charges:
        result, first = each.result, len(rows) + 2
        rows += (
            [each.charge_id, label(result, r.start), r.mwh, r.rate, r.amount, "\n".join([r.reason, *r.workings])]
            for r in result.rows
        )
        amount = (
            Formula(f"=ROUND(SUM(Rows!E{first}:E{len(rows) + 1}),2)", result.total) if result.rows else result.total
        )
        known = None if result.blocked else amount
        summary.append([each.charge_id, each.version, result.title, result.start, known, " ".join(each.remarks)])
    total = Formula(
        f"=ROUND(SUM(E2:E{len(summary) + 1}),2)", sum((each.result.total for each in charges), Decimal("0.00"))
    )
    sheets = [
        Sheet("Charges", _CHARGES, summary, ["Total", None, None, None, total, pdf.FOOTER]),
        Sheet("Rows", _ROWS, rows),
    ]
    return workbook.build(title, sheets, max(each.assessed_at for each in charges))
