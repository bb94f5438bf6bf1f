"""How a table is declared. The readers, the writer, the merge and voiding all work from this declaration."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from portal.core import clock, units
from portal.core.facts import Dataset
from portal.files import limits
from portal.files.reading import ParsedFiles
from portal.files.schema import Schema
from portal.files.table import Table

END_OF_TIME = datetime(limits.LAST_YEAR + 2, 1, 1, tzinfo=UTC)
Cells = Sequence[str | int | Decimal | date | None]
Columns = dict[str, Any]  # one stored row, by the names of its model's fields
SpanOf = Callable[[Columns], clock.Span | None]


def start_to_stop(row: Columns) -> clock.Span:
    return row["start_at"], row["stop_at"]


def from_start(row: Columns) -> clock.Span:
    return row["start_at"], END_OF_TIME


def one_minute(row: Columns) -> clock.Span:
    at = row.get("at") or row["start_at"]
    return at, at + clock.MINUTE


def no_span(row: Columns) -> None:
    return None


@dataclass(frozen=True, slots=True)
class Storage:
    """How a table's rows are stored. A row replaces the stored one that has the same resource and key.

    `rows` turns the facts into the model's columns. It gives a `resource` or a `customer` by name, and leaves out
    `simulated`. A table with no `rows` has a merge of its own in portal/records/merge.
    """

    model: str  # as "app.Model", because this package does not import Django
    key: tuple[str, ...]  # corrections are filed under the first column, which is an instant if there are `rows`
    rows: Callable[[Dataset], Iterable[Columns]] | None = None
    resource: str | None = "resource"  # the lookup of a row's resource, or None if the table is shared
    span: SpanOf = start_to_stop  # the time that a row bears on
    recalculates: SpanOf | None = None  # the time that a new or changed row makes stale, if that is not its span
    partial: bool = False  # a None leaves the stored value as it is
    packed: bool = False  # a feed reports it every few seconds, in whole numbers: see portal/records/reports.py


@dataclass(frozen=True, slots=True, kw_only=True)
class TableSpec(Schema):
    """One table: its columns, and how it is read, written and stored."""

    read: Callable[[Table, ParsedFiles], None]  # checks the columns, and adds their facts to the dataset
    write: Callable[[Dataset], Iterable[Cells]]  # gives rows that read back as the same facts
    storage: Storage | None = None  # a time series has none, because it is stored in blocks
    omits_last_column: Callable[[Dataset], bool] = lambda _: False  # whether the written table must leave it out


def mw(kw: int | None) -> Decimal | None:
    return None if kw is None else units.mw(kw)


def attributes(fact: object, *names: str) -> Columns:
    return {name: getattr(fact, name) for name in names}
