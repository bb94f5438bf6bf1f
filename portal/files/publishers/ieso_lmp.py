"""IESO's CSVs of locational prices: real-time, pre-dispatch and day-ahead. Only the first line gives the date."""

import re
from collections.abc import Iterator

from portal.files.errors import InputError, Problem
from portal.files.options import Options, one_node
from portal.files.publishers import ieso
from portal.files.publishers.view import View, header_row, records
from portal.files.sheets import Row, Sheet

_TITLE = re.compile(r"CREATED AT (?P<created>.{0,30}?) ?FOR (?P<day>[\d/-]+)", re.IGNORECASE)
_PLACE = "pricinglocation"


def view(sheet: Sheet, options: Options) -> View | None:
    if not (found := header_row(sheet, "Delivery Hour", "Pricing Location", "LMP")) or "date" in "".join(found[1]):
        return None
    if not (title := _TITLE.search(" ".join(cell for _, cells in sheet.head[: found[0]] for cell in cells))):
        raise InputError(Problem(sheet.name, "it has lost its first line, CREATED AT … FOR …, which gives the date"))

    def rows() -> Iterator[Row]:
        places = {cells.get(_PLACE, "") for _, cells in records(sheet, *found)} - {""}
        place = one_node(sheet.name, places, options.node, "location")
        for number, cells in records(sheet, *found):
            if cells.get(_PLACE) == place:
                yield number, [title["day"], *(cells.get(name, "") for name in ("deliveryhour", "interval", "lmp"))]

    series = "ieso_rt" if "interval" in found[1] else ieso.hourly_series(sheet.name)
    return ieso.prices(sheet.name, rows(), series, title["created"], options, sheet.delimiter)
