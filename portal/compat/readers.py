"""Released ways to read tables, which the product no longer uses."""

from collections.abc import Collection, Iterable

from portal.files import rows
from portal.files.archives import Member
from portal.files.options import Options
from portal.files.schema import Schema
from portal.files.table import Table
from portal.files.tables import SCHEMAS

READERS = {name: spec.read for name, spec in SCHEMAS.items()}


def from_file(name: str, data: bytes, schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    return from_files([(name, lambda: data)], schema, options, plants)


def from_files(files: Iterable[Member], schema: Schema, options: Options, plants: Collection[str] | None = ()) -> Table:
    return rows._joined(list(rows._parts(files, schema, options, plants)))
