"""CAISO's OASIS price reports."""

from collections.abc import Iterator
from datetime import UTC

from portal.core import clock
from portal.files import times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options, one_node
from portal.files.sheets import Sheet

START, END = "INTERVALSTARTTIME_GMT", "INTERVALENDTIME_GMT"
_PRICES = ("PRC", "VALUE", "MW")  # OASIS has used each of these for the price


def prices(sheet: Sheet, after: int, header: list[str], options: Options) -> Sheet:
    """Return one node's prices as a plain sheet. `after` is the number of the header's row."""
    wanted = [options.column.upper()] if options.column else _PRICES
    price = next((name for name in wanted if name in header), None)
    if not price or not {"LMP_TYPE", "XML_DATA_ITEM"} & set(header):
        cause = f"this OASIS report holds no prices. It needs LMP_TYPE, and one of {', '.join(wanted)}"
        raise InputError(Problem(sheet.name, cause, after))

    def totals() -> Iterator[tuple[int, dict[str, str]]]:
        """Yield the rows of whole prices, without their energy, congestion and loss components."""
        for number, row in sheet.rows_after(after):
            cells = dict(zip(header, map(str.strip, row), strict=False))
            if cells.get("LMP_TYPE", cells.get("XML_DATA_ITEM")) in ("LMP", "LMP_PRC"):
                yield number, cells

    node = one_node(sheet.name, {cells.get("NODE", "") for _, cells in totals()}, options.node, "node")
    rows = [
        (number, [cells.get(START, ""), cells.get(price, ""), _seconds(sheet.name, number, cells)])
        for number, cells in totals()
        if cells.get("NODE", "") == node
    ]
    return Sheet(sheet.name, sheet.delimiter, [(after, ["start (GMT)", "price", "seconds"])], lambda _: iter(rows))


def _seconds(name: str, number: int, cells: dict[str, str]) -> str:
    ends = []
    for column in (START, END):
        try:
            ends.append(times.instants(times.parse(cells.get(column, "")), UTC)[0])
        except ValueError as error:
            raise InputError(Problem(name, f"{quoted(cells.get(column, ''))} {error}", number, column)) from None
    return str((ends[1] - ends[0]) // clock.SECOND)
