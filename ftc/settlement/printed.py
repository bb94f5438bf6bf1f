"""The PDF of a deviation, offset or intertie charge."""

from ftc.evidence.printed import tariff_table
from ftc.settlement.evidence import Settled, label, when
from portal.core import units
from portal.core.tariff import PARAMETERS
from portal.documents import pdf


def of_settled(settled: Settled) -> bytes:
    """Return the PDF's bytes."""
    result = settled.result
    rows = [
        [label(result, r.start), f"{r.mwh:,}", units.dollars(r.amount), "\n".join([r.reason, *r.workings])]
        for r in result.rows
    ]
    total = ["Total", "", units.dollars(result.total), ""]
    doubts = dict.fromkeys(PARAMETERS[each.parameter].unconfirmed for each in result.tariff)
    parts = [
        pdf.title(result.title),
        pdf.facts([("Customer", result.customer), ("When", when(result)), ("Version", str(settled.version))]),
        *(pdf.paragraph(text, quiet=True) for text in [*settled.remarks, *doubts] if text),
        pdf.table(["When", ">MWh", ">Amount", "How"], rows, [22, 10, 12, 56], total=total),
        *(tariff_table(result.tariff, [40, 10, 50]) if result.tariff else []),
    ]
    return pdf.build(settled.title, parts, settled.assessed_at)
