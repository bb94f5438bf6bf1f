"""EIA's table of ICE's wholesale prices, with a row for each hub and day of trading."""

from dataclasses import replace

from portal.files.options import Options
from portal.files.publishers.view import View, header_row, records
from portal.files.schema import squashed
from portal.files.sheets import Sheet

_HUB = "pricehub"


def view(sheet: Sheet, options: Options) -> View | None:
    """Take the weighted average for the price. It is the series midc if the rows to read are Mid-C's, on peak."""
    if not (found := header_row(sheet, "Price hub", "Trade date", "Wtd avg price $/MWh")):
        return None
    hubs = [squashed(hub) for header, hub in options.where or () if squashed(header) == _HUB]
    hubs = hubs or [squashed(cells.get(_HUB, "")) for _, cells in records(sheet, *found)]
    is_midc = any(hub.startswith("midc") and "offpeak" not in hub for hub in hubs)
    series = options.series or ("midc" if is_midc else None)
    return View("prices", sheet, replace(options, series=series, column=options.column or "Wtd avg"))
