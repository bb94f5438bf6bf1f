"""Print the results of the deviation, offset and intertie commands."""

import json
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from ftc.settlement import verify
from ftc.settlement.evidence import RESULT
from ftc.settlement.results import Result, Row, SettlementKind
from portal.core import units
from portal.files import folder, terminal


def of_download(path: Path, results: list[Result]) -> list[Result]:
    """Keep only the charge that a download is for. Its tables can also give parts of neighbouring charges."""
    with folder.members(path) as members:
        files = dict(members)
        if path.is_dir() and (path / RESULT).is_file():
            files[RESULT] = partial(folder.contents, path / RESULT)
        if RESULT not in files:
            return results
        stated = verify.parse(files[RESULT]())[0].result
        its = [each for each in results if verify.is_same(each, stated)]
        # Who takes an offset's odd cent depends on the other customers, which the download has only as a sum.
        share = verify.recompute(stated, files) if its and stated.kind is SettlementKind.OFFSET else None
        return [share] if share else its


def total(results: Sequence[Result]) -> Decimal:
    return sum((each.total for each in results), Decimal("0.00"))


def as_json(key: str, results: Sequence[Result], **more: Any) -> None:
    rows = [row.figures | {"reason": row.reason, "workings": row.workings} for each in results for row in each.rows]
    print(json.dumps({key: rows, "total": str(total(results)), **more}, indent=1))


def as_table(results: Sequence[Result], headers: list[str], cells: Callable[[Result, Row], list[str]]) -> None:
    rows = [[*cells(each, row), units.dollars(row.amount), row.reason] for each in results for row in each.rows]
    print(*terminal.table([*headers, ">Amount", "Why"], rows) if rows else ["Nothing to charge."], sep="\n")
    provisional = " (provisional)" if any(each.provisional for each in results) else ""
    print(f"\nTotal: {units.dollars(total(results))}{provisional}")
