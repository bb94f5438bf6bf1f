"""CAISO's and IESO's price files, recognised by what they hold and shown as plain sheets of prices."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC

from portal.core import clock
from portal.files import ieso, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options, one_node
from portal.files.sheets import Sheet

_START, _END = "INTERVALSTARTTIME_GMT", "INTERVALENDTIME_GMT"
_PRICES = ("PRC", "VALUE", "MW")  # OASIS has used each of these for the price
XML_BYTES, is_xml = ieso.XML_BYTES, ieso.is_xml


def are_prices(sheets: list[Sheet]) -> bool:
    return any(cell.strip().upper() in (_START, "HOEP") for sheet in sheets for _, row in sheet.head for cell in row)


def recognise(sheets: list[Sheet], options: Options) -> tuple[list[Sheet], Options]:
    """The sheets as they should be read, and the options that their publisher's layout settles."""
    found = []
    for sheet in sheets:
        for number, row in sheet.head:
            cells = [cell.strip().upper() for cell in row]
            if {_START, _END} <= set(cells):
                found.append(_oasis(sheet, number, cells, options))
                break
            if "HOEP" in cells:
                series = options.series or _hoep_series(options.column or "HOEP")
                options = replace(options, timezone=options.timezone or clock.EASTERN_STANDARD, series=series)
    if found:
        return found, replace(options, series=options.series or "lmp", column=None, stamp=None)
    if options.node and options.table:
        raise InputError(Problem(sheets[0].name, "--node applies only to CAISO's OASIS files and IESO's XML"))
    return sheets, options


def _hoep_series(column: str) -> str | None:
    """The same file holds prices of operating reserve, which are no series of ours."""
    return "ieso_rt" if column.upper() == "HOEP" else "ieso_pd" if "predispatch" in column.lower() else None


def _oasis(sheet: Sheet, after: int, header: list[str], options: Options) -> Sheet:
    wanted = [options.column.upper()] if options.column else _PRICES
    price = next((name for name in wanted if name in header), None)
    if not price or not {"LMP_TYPE", "XML_DATA_ITEM"} & set(header):
        cause = f"this OASIS report holds no prices. It needs LMP_TYPE, and one of {', '.join(wanted)}"
        raise InputError(Problem(sheet.name, cause, after))

    def prices() -> Iterator[tuple[int, dict[str, str]]]:
        """Not the rows for a price's energy, congestion and loss components."""
        for number, row in sheet.rows_after(after):
            cells = dict(zip(header, map(str.strip, row), strict=False))
            if cells.get("LMP_TYPE", cells.get("XML_DATA_ITEM")) in ("LMP", "LMP_PRC"):
                yield number, cells

    node = one_node(sheet.name, {cells.get("NODE", "") for _, cells in prices()}, options.node, "node")
    rows = [
        (number, [cells.get(_START, ""), cells.get(price, ""), _seconds(sheet.name, number, cells)])
        for number, cells in prices()
        if cells.get("NODE", "") == node
    ]
    return Sheet(sheet.name, sheet.delimiter, [(after, ["start (GMT)", "price", "seconds"])], lambda _: iter(rows))


def _seconds(name: str, number: int, cells: dict[str, str]) -> str:
    ends = []
    for column in (_START, _END):
        try:
            ends.append(times.instants(times.parse(cells.get(column, "")), UTC)[0])
        except ValueError as error:
            raise InputError(Problem(name, f"{quoted(cells.get(column, ''))} {error}", number, column)) from None
    return str((ends[1] - ends[0]) // clock.SECOND)


def ieso_xml(name: str, data: bytes, options: Options) -> tuple[list[Sheet], Options]:
    return ieso.sheets(name, data, options)
