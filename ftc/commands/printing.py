"""What the three charge commands share."""

import json
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from ftc.rules.settlement.results import Result, Row
from portal.core import units
from portal.files import terminal


def total(results: Sequence[Result]) -> Decimal:
    return sum((each.total for each in results), Decimal("0.00"))


def as_json(key: str, results: Sequence[Result], **more: Any) -> None:
    rows = [row.figures | {"reason": row.reason, "workings": row.workings} for each in results for row in each.rows]
    print(json.dumps({key: rows, "total": str(total(results)), **more}, indent=1))


def as_table(results: Sequence[Result], headers: list[str], cells: Callable[[Result, Row], list[str]]) -> None:
    rows = [[*cells(each, row), units.dollars(row.amount), row.reason] for each in results for row in each.rows]
    print(*terminal.table([*headers, ">Amount", "Why"], rows) if rows else ["Nothing to charge."], sep="\n")
    print(f"\nTotal: {units.dollars(total(results))}{' (provisional)' * any(each.provisional for each in results)}")
