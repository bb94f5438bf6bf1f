"""Retired helpers of the CSV and workbook writers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import groupby, islice
from typing import Any

from portal.documents import workbook
from portal.documents.cells import Cell, written

_ROWS_AT_A_TIME = 200


class Writers(dict[type, Callable[[Any], str]]):
    """The function that writes the values of each type."""

    def __init__(self, choose: Callable[[type], Callable[[Any], str]]) -> None:
        self._choose = choose

    def __missing__(self, kind: type) -> Callable[[Any], str]:
        return self.setdefault(kind, self._choose(kind))


WRITERS = Writers(lambda kind: written)


def batches(rows: Iterable[Sequence[Cell]]) -> Iterator[tuple[int, list[Sequence[Cell]]]]:
    """Yield each run of equally long rows as a count and its columns."""
    remaining = iter(rows)
    while some := list(islice(remaining, _ROWS_AT_A_TIME)):
        for alike in (list(run) for _, run in groupby(some, len)):
            yield len(alike), list(zip(*alike, strict=True))


def each_written(column: Sequence[Any], writers: Writers) -> Iterable[str]:
    return [writers[type(each)](each) for each in column]


@contextmanager
def prepared(title: str, sheets: Iterable[workbook.Sheet], made_at: datetime) -> Iterator[Callable[[], bytes]]:
    data = workbook.build(title, sheets, made_at)
    yield lambda: data


@contextmanager
def prepared_spreadsheet(bundle: Any, advance: Callable[[int], None]) -> Iterator[Callable[[], bytes]]:
    from ftc.evidence import spreadsheet

    data = spreadsheet.build(bundle, advance)
    yield lambda: data
