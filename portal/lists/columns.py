"""What a list says of each row."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import Any

from portal.documents.cells import Value
from portal.documents.workbook import DOLLARS

Reader = str | Callable[[Any], object]  # a path such as "resource__name", or a function of the row


@dataclass(frozen=True, slots=True)
class Column:
    key: str  # its name in the address and in a file. Without one it holds links, and is in no file
    read: Reader
    heading: str = ""  # without one it is only in the files
    field: str = ""  # what the database sorts and searches, where that is not the path that is read
    searched: bool = False
    optional: bool = False  # rows with no value go last, which costs a large table its index
    number_format: str = ""
    places: int = 0  # what is read is in hundredths or thousandths

    @property
    def lookup(self) -> str:
        return self.field or (self.read if isinstance(self.read, str) else "")

    def value(self, row: Any) -> Value:
        if isinstance(self.read, str):
            found = reduce(lambda part, name: getattr(part, name) if part else None, self.read.split("__"), row)
        else:
            found = self.read(row)
        if self.places and isinstance(found, int):
            return Decimal(found).scaleb(-self.places)
        return found if isinstance(found, Value) else str(found)


def text(key: str, read: Reader, heading: str = "", field: str = "") -> Column:
    """Return a column that Find looks in."""
    return Column(key, read, heading, field, searched=True)


def number(key: str, read: Reader, heading: str = "", field: str = "") -> Column:
    return Column(key, read, heading, field, number_format="#,##0")


def dollars(key: str, read: Reader, heading: str = "", field: str = "", *, optional: bool = False) -> Column:
    """Return a column of money, read as whole cents or as Decimal dollars."""
    return Column(key, read, heading, field, optional=optional, number_format=DOLLARS, places=2)


def thousandths(key: str, read: Reader, heading: str = "", field: str = "") -> Column:
    """Return a column of kWh or MW, read as whole Wh or kW, or as a Decimal."""
    return Column(key, read, heading, field, number_format="#,##0.000", places=3)


def links(heading: str = "Action") -> Column:
    return Column("", lambda row: None, heading)
