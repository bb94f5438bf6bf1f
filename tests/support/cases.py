"""The worked cases, and comparing a result with one."""

import json
from datetime import datetime
from decimal import Decimal
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
FTC = ROOT / "tests" / "cases" / "ftc"
IMPLIED = sorted(path.name for path in FTC.iterdir() if not (path / "orders.csv").exists())  # by profiles or signals
NAMES = sorted(path.name for path in FTC.iterdir() if path.name not in IMPLIED)


def expected(folder):
    return essence(json.loads((folder / "expected.json").read_text()))


def essence(report):
    """What a case pins down. An interval with nothing over and nothing missing may be left out."""
    return {
        "windows": sorted((row["order_id"], datetime.fromisoformat(row["start"])) for row in report["windows"]),
        "intervals": sorted(
            (
                row["resource"],
                datetime.fromisoformat(row["start"]),
                row["minutes"],
                row["missing_minutes"],
                *(Decimal(row[key]) for key in ("kwh", "billed_kwh", "rate", "charge")),
            )
            for row in report["intervals"]
            if Decimal(row["kwh"]) or row["missing_minutes"]
        ),
        "total": Decimal(report["total"]),
    }
