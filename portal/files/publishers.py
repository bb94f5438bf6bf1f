"""CAISO's and IESO's price files, recognised by what they hold and shown as plain sheets of prices."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any

from portal.core import clock
from portal.files import times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options
from portal.files.sheets import Row, Sheet

_START, _END = "INTERVALSTARTTIME_GMT", "INTERVALENDTIME_GMT"
_PRICES = ("PRC", "VALUE", "MW")  # OASIS has used each of these for the price
XML_BYTES = 32 << 20  # parsed, it takes some ten times this


def is_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<?xml", b"<Document", b"<!DOCTYPE"))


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
                options = replace(options, timezone=options.timezone or clock.EASTERN_STANDARD)
    if found:
        return found, replace(options, series=options.series or "lmp", column=None, stamp=None)
    if options.node:
        raise InputError(Problem(sheets[0].name, "--node applies only to CAISO's OASIS files and IESO's XML"))
    return sheets, options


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

    node = _one(sheet.name, {cells.get("NODE", "") for _, cells in prices()}, options.node, "node")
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


def _one(name: str, choices: Collection[str], wanted: str | None, what: str) -> str:
    fits = [each for each in choices if not wanted or each.casefold() == wanted.casefold()]
    if len(fits) == 1:
        return fits[0]
    if not choices:
        raise InputError(Problem(name, "it holds no energy price"))
    cause = f"it has no {what} {quoted(wanted)}" if wanted else f"it has {len(choices):,} {what}s"
    raise InputError(Problem(name, f"{cause}. Give --node with one of {', '.join(map(quoted, sorted(choices)[:30]))}"))


def ieso_xml(name: str, data: bytes, options: Options) -> tuple[list[Sheet], Options]:
    """The Realtime Market Price report. Each price counts as a row."""
    from defusedxml import ElementTree

    if len(data) > XML_BYTES:
        raise InputError(Problem(name, f"XML may be at most {XML_BYTES >> 20} MB"))
    try:
        document = ElementTree.fromstring(data.lstrip(), forbid_dtd=True)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(Problem(name, f"this XML is damaged, or declares entities ({error})")) from None
    if document.get("docID") != "RealtimeMktPrice":
        raise InputError(Problem(name, "of XML files, only IESO's Realtime Market Price report is read"))

    def text(element: Any, tag: str) -> str:
        return " ".join(element.findtext(f".//{{*}}{tag}", "").split())

    zones = {text(each, "IntertieZoneName"): each for each in document.iterfind(".//{*}IntertieZonalPrices")}
    day, hour = text(document, "DeliveryDate"), text(document, "DeliveryHour")
    prices = (
        [day, hour, text(each, "Interval"), text(each, "MCP")]
        for kind in zones[_one(name, zones, options.node or "Ontario", "zone")].iterfind("{*}Prices")
        if text(kind, "PriceType") == "Energy"
        for each in kind.iterfind("{*}IntervalPrice")
    )
    rows: list[Row] = list(enumerate(prices, 1))
    # The hour's report is reissued as it fills. A blank last interval says that there are twelve.
    rows += [(len(rows) + 1, [day, hour, "12", ""])] * all(row[2] != "12" for _, row in rows)
    sheet = Sheet(name, ",", [(0, ["Date (EST)", "Hour ending", "Interval", "Price"])], lambda _: iter(rows))
    return [sheet], replace(options, series=options.series or "ieso_rt", column=None, stamp=None)
