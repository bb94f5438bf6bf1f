"""Which table a file holds, when neither its name nor the user says."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from portal.files import header, publishers, sheets, workbooks
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.publishers import bpa, ieso, oasis
from portal.files.tables import SCHEMAS, table_named


def is_self_describing(data: bytes) -> bool:
    """Say whether the data is a publisher's prices that name their own series."""
    return (ieso.is_xml(data) and b"ieso.ca/schema" in data[:2000]) or oasis.START.encode() in data[:2000]


def tables(name: str, data: bytes, options: Options, plants: Collection[str] | None) -> list[str]:
    """Return the tables that fit a file best. Readings and targets look alike, so there may be several."""
    if ieso.is_xml(data):
        return ["prices"]
    views = sheets.sheets(name, data, options.sheet)
    if publishers.are_prices(views):
        return ["prices"]
    if any(map(bpa.is_report, views)):
        return ["meter"]
    fits = {}
    for table, spec in SCHEMAS.items():
        with suppress(InputError):
            if not spec.feed_only and not spec.misfit(options):
                best = header.find(views, spec, replace(options, table=None), plants)[0]
                fits[table] = len(best.positions.keys() & spec.columns)
    return [table for table, count in fits.items() if count == max(fits.values())]


def sheet_tables(name: str, data: bytes) -> dict[str, str]:
    """Return the title of each table's sheet, in a workbook that stands for a folder."""
    every = workbooks.worksheets(name, data) if workbooks.is_workbook(data) else []
    return {table: each.title for each in every if not each.hidden and (table := table_named(each.title))}


def headers(name: str, data: bytes, sheet: str | None) -> list[str]:
    """Return the row with the most words, for a user to choose among."""
    views = [] if ieso.is_xml(data) else sheets.sheets(name, data, sheet)
    rows = ([" ".join(cell.split()) for cell in cells if cell.strip()] for view in views for _, cells in view.head)
    wordiest = max(rows, key=lambda cells: sum(cell[0].isalpha() for cell in cells), default=[])
    return [cell for cell in wordiest if cell.isprintable() and len(cell) <= 200][:200]
