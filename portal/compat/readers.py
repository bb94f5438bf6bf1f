"""Released ways to read tables, which the product no longer uses."""

from collections.abc import Collection, Iterable

from portal.files import publishers, rows
from portal.files.archives import Member
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.sheets import Sheet
from portal.files.table import Table
from portal.files.tables import SCHEMAS

READERS = {name: spec.read for name, spec in SCHEMAS.items()}
Report = tuple[list[str], list[list[str]], str | None]


def from_file(name: str, data: bytes, schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    return from_files([(name, lambda: data)], schema, options, plants)


def from_files(files: Iterable[Member], schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    return rows._joined(list(rows._parts(files, schema, options, plants)))


def ieso_xml(name: str, data: bytes, options: Options) -> tuple[list[Sheet], Options]:
    (found,) = publishers.views(name, data, options)
    return [found.sheet], found.options


def are_prices(sheets: list[Sheet]) -> bool:
    return any(each.table == "prices" for each in publishers.of_sheets(sheets, Options()))


def recognise(sheets: list[Sheet], options: Options) -> tuple[list[Sheet], Options]:
    found = publishers.of_sheets(sheets, options)
    return [each.sheet for each in found if each.table] or sheets, found[0].options
