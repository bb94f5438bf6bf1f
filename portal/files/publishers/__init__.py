"""Publishers' files, which are recognised by what they hold. Each layout has one module."""

from dataclasses import replace

from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.publishers import hoep, oasis
from portal.files.sheets import Sheet


def are_prices(sheets: list[Sheet]) -> bool:
    cells = (cell.strip().upper() for sheet in sheets for _, row in sheet.head for cell in row)
    return any(cell in (oasis.START, hoep.HEADER) for cell in cells)


def recognise(sheets: list[Sheet], options: Options) -> tuple[list[Sheet], Options]:
    """Return the sheets as they should be read, and the options that their publisher's layout settles."""
    found = []
    for sheet in sheets:
        for number, row in sheet.head:
            cells = [cell.strip().upper() for cell in row]
            if {oasis.START, oasis.END} <= set(cells):
                found.append(oasis.prices(sheet, number, cells, options))
                break
            if hoep.HEADER in cells:
                options = hoep.settled(options)
    if found:
        return found, replace(options, series=options.series or "lmp", column=None, stamp=None)
    if options.node and options.table:
        raise InputError(Problem(sheets[0].name, "--node applies only to CAISO's OASIS files and IESO's XML"))
    return sheets, options
