"""Finding a worksheet's formulas that were saved with no result.

A program that writes a workbook does not calculate it. openpyxl reads such a cell as a blank, and cannot tell it from
a formula whose result is blank, so the worksheet's XML is read here.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

_MARK = re.compile(r"=uncalculated\(([A-Z]+)(\d+)\)")
_FORMULA = re.compile(rb"<(\w+:)?f[\s/>]")


def marks(xml: bytes, *, never_calculated: bool) -> dict[int, dict[int, str]]:
    """Return the text that stands for each such cell, by its row and then its column, both counted from 1.

    In a workbook that is `never_calculated`, results that are all 0 are only its writer's placeholders.
    """
    from openpyxl.utils import get_column_letter

    results = dict(_results(xml)) if _FORMULA.search(xml) else {}
    are_placeholders = never_calculated and set(results.values()) <= {None, "0"}
    found: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), result in results.items():
        if result is None or are_placeholders:
            found[row][column] = f"=uncalculated({get_column_letter(column)}{row})"
    return found


def marked(text: str) -> tuple[str, int] | None:
    """Return the column's letters and the row, if the text is one of `marks`."""
    found = _MARK.fullmatch(text)
    return (found[1], int(found[2])) if found else None


def _results(xml: bytes) -> Iterator[tuple[tuple[int, int], str | None]]:
    from defusedxml.ElementTree import iterparse
    from openpyxl.utils.cell import coordinate_to_tuple

    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 1)), 0
            for cell in element.iterfind("{*}c"):
                column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
                if cell.find("{*}f") is not None:
                    yield (row, column), _result(cell)
            element.clear()


def _result(cell: Element) -> str | None:
    if cell.find("{*}is") is not None:
        return "".join(cell.itertext())
    saved = cell.findtext("{*}v")
    return saved if cell.get("t") == "str" else saved or None  # only a result that is text can be blank
