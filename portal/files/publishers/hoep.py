"""IESO's CSV of the Hourly Ontario Energy Price."""

from dataclasses import replace

from portal.core import clock
from portal.files.options import Options

HEADER = "HOEP"


def settled(options: Options) -> Options:
    """Fill in the zone and the series. The file also holds prices of operating reserve, which have no series."""
    column = (options.column or HEADER).upper()
    series = "ieso_rt" if column == HEADER else "ieso_pd" if "PREDISPATCH" in column else None
    return replace(options, timezone=options.timezone or clock.EASTERN_STANDARD, series=options.series or series)
