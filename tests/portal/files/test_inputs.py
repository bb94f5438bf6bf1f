"""Small files with invented values, in real exports' layouts. Each folder's `expected.json` says what it shows."""

import csv
import json
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest

from ftc.commands import convert

INPUTS = sorted((Path(__file__).parents[2] / "inputs").iterdir())
PARSERS = {"start": datetime.fromisoformat, "stop": datetime.fromisoformat, "mw": Decimal, "price": Decimal}


@pytest.mark.parametrize("folder", INPUTS, ids=lambda folder: folder.name)
def test_an_export_converts_to_the_rows_that_it_means(folder, capsys):
    case = json.loads((folder / "expected.json").read_text())
    convert.main([str(folder / case["file"]), *case["options"]])

    def parsed(rows):
        return [{column: PARSERS.get(column, str)(row[column]) for column in case["rows"][0]} for row in rows]

    assert parsed(csv.DictReader(capsys.readouterr().out.lstrip("\ufeff").splitlines())) == parsed(case["rows"])
