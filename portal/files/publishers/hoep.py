"""IESO's CSV of the Hourly Ontario Energy Price."""

from dataclasses import replace

from portal.core import clock
from portal.files.options import Options
from portal.files.publishers.view import View, header_row
from portal.files.sheets import Sheet

HEADER = "HOEP"


def view(sheet: Sheet, options: Options) -> View | None:
    """Fill in the zone and the series. The file also holds prices of operating reserve, which have no series."""
    if not header_row(sheet, HEADER, "Date") and not header_row(sheet, HEADER, "Hour"):
        return None
    column = (options.column or HEADER).upper()
    series = options.series or ("ieso_rt" if column == HEADER else "ieso_pd" if "PREDISPATCH" in column else None)
    return View("prices", sheet, replace(options, timezone=options.timezone or clock.EASTERN_STANDARD, series=series))
