"""Which table a file holds, when neither its name nor the user says."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from portal.files import header, markup, publishers, schema, sheets, workbooks
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.publishers import oasis
from portal.files.tables import SCHEMAS, table_named

_COMMONEST = ("meter", "profiles", "approvals", "signals", "invoices", "prices")
_PRICE_MARKS = (b"ieso.ca/schema", b"OASISReport", oasis.START.encode(), b"Interval,Pricing Location,LMP")


def is_self_describing(data: bytes) -> bool:
    """Say whether the data is a publisher's prices that name their own series."""
    return any(mark in data[:2000] for mark in _PRICE_MARKS)


def tables(name: str, data: bytes, options: Options, plants: Collection[str] | None) -> list[str]:
    """Return the tables that fit a file best. Readings and targets look alike, so there may be several."""
    found = publishers.views(name, data, options)
    if found[0].table:
        return [found[0].table]
    views = [each.sheet for each in found]
    fits = {}
    for table, spec in SCHEMAS.items():
        with suppress(InputError):
            if not spec.feed_only and not spec.misfit(options):
                best = header.find(views, spec, replace(options, table=None), plants)[0]
                if (columns := best.positions.keys() & spec.columns) - {"resource", "time"}:  # any series has those
                    fits[table] = len(columns)
    return [table for table, count in fits.items() if count == max(fits.values())]


def nearest(name: str, data: bytes) -> list[str]:
    """Return the likeliest few tables for a file that fits none: those of whose columns it has the most."""
    found = headers(name, data, None)

    def shared(table: str) -> int:
        return sum(1 for column in SCHEMAS[table].columns if schema.candidates(found, column))

    every = dict.fromkeys([*_COMMONEST, *(table for table, spec in SCHEMAS.items() if not spec.feed_only)])
    return sorted(every, key=shared, reverse=True)[: len(_COMMONEST)]


def sheet_tables(name: str, data: bytes) -> dict[str, str]:
    """Return the title of each table's sheet, in a workbook that stands for a folder."""
    every = workbooks.worksheets(name, data) if workbooks.is_workbook(data) else []
    return {table: each.title for each in every if not each.hidden and (table := table_named(each.title))}


def headers(name: str, data: bytes, sheet: str | None) -> list[str]:
    """Return the row with the most words, for a user to choose among."""
    views = [] if markup.is_xml(data) else sheets.sheets(name, data, sheet)
    rows = ([" ".join(cell.split()) for cell in cells if cell.strip()] for view in views for _, cells in view.head)
    wordiest = max(rows, key=lambda cells: sum(cell[0].isalpha() for cell in cells), default=[])
    return [cell for cell in wordiest if cell.isprintable() and len(cell) <= 200][:200]


def first_rows(name: str, data: bytes, sheet_name: str, count: int) -> list[sheets.Row]:
    """Return some rows from the top of a file, or of its sheet of that name. Long titles make way for the header."""
    views = sheets.sheets(name, data)
    view = max(views, key=lambda each: (each.name == sheet_name, sum(len(cells) for _, cells in each.head)))
    rows = [row for row in view.head if any(row[1])]
    if markup.is_json(data):
        rows += islice(view.rows_after(0), count)
    widest = max(range(len(rows)), key=lambda index: sum(map(bool, rows[index][1])), default=0)
    return rows[max(widest - count // 2, 0) :][:count]
