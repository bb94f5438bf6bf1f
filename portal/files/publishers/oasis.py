"""CAISO's OASIS price reports, as CSV or as XML."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC
from xml.etree.ElementTree import Element

from portal.core import clock
from portal.files import markup, times
from portal.files.errors import InputError, Problem, quoted
from portal.files.options import Options, one_node
from portal.files.publishers.view import View, header_row, plain, records, text
from portal.files.schema import squashed
from portal.files.sheets import Row, Sheet

START, END = "INTERVALSTARTTIME_GMT", "INTERVALENDTIME_GMT"
_PRICES = ("PRC", "VALUE", "MW")  # OASIS has used each of these for the price
_IN_XML = ("DATA_ITEM", "RESOURCE_NAME", "INTERVAL_START_GMT", "INTERVAL_END_GMT", "VALUE")


def view(sheet: Sheet, options: Options) -> View | None:
    if options.table not in (None, "prices") or not (found := header_row(sheet, START, END)):
        return None
    after, headers = found
    wanted = [options.column.upper()] if options.column else _PRICES
    price = next((name for name in wanted if squashed(name) in headers), None)
    kind = next((name for name in ("LMP_TYPE", "XML_DATA_ITEM") if squashed(name) in headers), None)
    if not (price and kind):
        cause = f"this OASIS report holds no prices. It needs LMP_TYPE, and one of {', '.join(wanted)}"
        raise InputError(Problem(sheet.name, cause, after))
    columns = list(map(squashed, (kind, "NODE", START, END, price)))

    def items() -> Iterator[Row]:
        return ((number, [cells.get(name, "") for name in columns]) for number, cells in records(sheet, *found))

    return _view(sheet.name, items, options, sheet.delimiter)


def document_view(name: str, document: Element, options: Options) -> View | None:
    if not document.tag.endswith("OASISReport"):
        return None
    if said := text(document, "ERR_DESC"):
        raise markup.error_reply(name, f"{text(document, 'ERR_CODE')}: {said}", "CAISO's OASIS")
    items = [[text(each, tag) for tag in _IN_XML] for each in document.iterfind(".//{*}REPORT_DATA")]
    return _view(name, lambda: enumerate(items, 1), options, ",")


def _view(name: str, items: Callable[[], Iterable[Row]], options: Options, delimiter: str) -> View:
    """Return one node's whole prices, without their components. An item is a kind, a node, two times and a price."""

    def totals() -> Iterator[Row]:
        return ((number, cells) for number, (kind, *cells) in items() if kind.upper() in ("LMP", "LMP_PRC"))

    def rows() -> Iterator[Row]:
        wanted = one_node(name, {cells[0] for _, cells in totals()}, options.node, "node")
        for number, (node, start, end, price) in totals():
            if node == wanted:
                yield number, [start, price, str(_second(name, number, END, end) - _second(name, number, START, start))]

    settled = replace(options, series=options.series or "lmp", column=None, stamp=None, node=None)
    return View("prices", plain(name, ["start (GMT)", "price", "seconds"], rows(), delimiter), settled)


def _second(name: str, number: int, column: str, written: str) -> int:
    try:
        return clock.second_of(times.instants(times.parse(written), UTC)[0])
    except ValueError as error:
        raise InputError(Problem(name, f"{quoted(written)} {error}", number, column)) from None
