"""A worksheet's rows as XML. Workbooks are now written by XlsxWriter alone."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from types import NoneType
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from portal.compat import documents
from portal.documents import cells
from portal.documents.cells import Cell, Formula

_MOST_BYTES = 2 * 32_767  # of a cell's text, in UTF-16
# What XML cannot hold is written as _x0000_, so text that looks like that has its own underscore written so.
_CODED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")

Styles = Sequence[tuple[str, str]]  # for each column, what goes before and after the row's number in a cell's tag


def styles(indexes: Sequence[str]) -> Styles:
    """From the index of each column's format in the workbook."""
    return [(f'<c r="{xl_col_to_name(column)}', f'" s="{index}"') for column, index in enumerate(indexes)]


def rows(first: int, count: int, columns: Sequence[Sequence[Cell]], looks: Styles) -> str:
    """`first` is the number of the first."""
    if len(columns) > len(looks):
        raise ValueError(f"Row {first} has more cells than the sheet has columns.")
    numbers = list(map(str, range(first, first + count)))
    parts = [
        [
            rest and f"{before}{at}{after}{rest}"
            for at, rest in zip(numbers, documents.each_written(column, _WRITERS), strict=True)
        ]
        for (before, after), column in zip(looks, columns, strict=False)
    ]
    opening, closing = [f'<row r="{at}">' for at in numbers], ["</row>"] * count
    return "".join(chain.from_iterable(zip(opening, *parts, closing, strict=True)))


def _writer(kind: type) -> Callable[[Any], str]:
    """What writes the rest of a cell of that type, or nothing where there is no cell."""
    if issubclass(kind, Formula):
        return _formula
    if _is_number(kind):
        return ("><v>{:.16G}</v></c>" if issubclass(kind, Decimal) else "><v>{:d}</v></c>").format
    written = documents.WRITERS[kind]
    if issubclass(kind, date):  # which has nothing to escape
        return lambda value: f' t="inlineStr"><is><t>{written(value)}</t></is></c>'
    return written if kind is NoneType else lambda value: _text(written(value))


_WRITERS = documents.Writers(_writer)


def _is_number(kind: type) -> bool:
    return kind is not bool and issubclass(kind, (int, Decimal))


def _formula(cell: Formula) -> str:
    formula = _escaped(cell.text.removeprefix("="))
    if type(cell.value) is int or _is_number(type(cell.value)):
        return f"><f>{formula}</f><v>{cell.value}</v></c>"
    return f' t="str"><f>{formula}</f><v>{_stored(cells.written(cell.value))}</v></c>'


@lru_cache
def _text(text: str) -> str:
    space = "" if text == text.strip() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{space}>{_stored(text)}</t></is></c>' if text else "/>"


def _stored(text: str) -> str:
    if len(text) > _MOST_BYTES // 4:
        text = text.encode("utf-16-le", "replace")[:_MOST_BYTES].decode("utf-16-le", "ignore")
    return _escaped(_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text))


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
