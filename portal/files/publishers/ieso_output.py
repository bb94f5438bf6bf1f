"""IESO's Generator Output Capability Month Report, with a row for each day, generator and measurement."""

from dataclasses import replace

from portal.core import clock
from portal.files.options import Options
from portal.files.publishers.view import View, header_row
from portal.files.schema import squashed
from portal.files.sheets import Sheet


def view(sheet: Sheet, options: Options) -> View | None:
    """Settle the zone, which is also that of IESO's other CSVs. Their titles begin with two backslashes."""
    in_est = replace(options, timezone=options.timezone or clock.EASTERN_STANDARD)
    if not header_row(sheet, "Delivery Date", "Generator", "Measurement"):
        is_iesos = any(cells[0].startswith("\\\\Created at") for _, cells in sheet.head[:5] if cells)
        return View("", sheet, in_est) if is_iesos else None
    if any(squashed(header) == "measurement" for header, _ in options.where or ()):
        return View("meter", sheet, in_est)
    where = [*(options.where or ()), ("Measurement", "Output")]
    return View("meter", sheet, replace(in_est, where=where), ['read only the rows whose measurement is "Output"'])
