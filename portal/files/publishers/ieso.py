"""IESO's XML price reports, and what its other price reports share with them. A price counts as a row."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from portal.files.errors import InputError, Problem
from portal.files.options import Options, one_node
from portal.files.publishers.view import View, plain, text
from portal.files.sheets import Row

_HEADERS = ["Date (EST)", "Hour ending", "Interval", "Price"]
_REPORTS = "Realtime Market Price, HOEP, Ontario Zonal Price and Intertie LMP"
_DATE = re.compile(r"(?:For )?(?P<day>.*?)(?: - Hour (?P<hour>\d+))?")  # For 2025-07-15 - Hour 14
_VERSION = re.compile(r"_v(\d+)\b[^/]*$")
Price = tuple[str, str, str]  # its hour, its interval if it has one, and its amount


def document_view(name: str, document: Element, options: Options) -> View | None:
    if not document.tag.endswith("Document"):
        return None
    date = _DATE.fullmatch(text(document, "DeliveryDate") or text(document, "Date"))
    assert date
    found = _five_minutes(name, document, date["hour"] or text(document, "DeliveryHour"), options)
    series = "ieso_rt" if found or document.find(".//{*}HOEP") is not None else None
    series = series or hourly_series(f"{document.get('docID')} {text(document, 'DocTitle')}")
    rows = [(number, [date["day"], *each]) for number, each in enumerate(found or _hourly(name, document, options), 1)]
    return prices(name, rows, series, text(document, "CreatedAt"), options)


def hourly_series(title: str) -> str | None:
    """Return the series of an hourly report. None stands for day-ahead prices."""
    return "ieso_pd" if "predisp" in title.lower().replace("-", "") else None


def prices(
    name: str, rows: Iterable[Row], series: str | None, created: str, options: Options, delimiter: str = ","
) -> View:
    """Return the view of rows that each give a date, an hour, an interval or a blank, and a price."""
    if not (options.series or series):
        cause = "these are not pre-dispatch prices, and no series stands for day-ahead ones. Give --series to use them"
        raise InputError(Problem(name, cause))
    settled = replace(options, series=options.series or series, column=None, stamp=None, node=None)
    # The file with no number is a copy of the latest version.
    version = found[1].zfill(9) if (found := _VERSION.search(name)) else "latest"
    edition = series or "day-ahead", re.sub(r"\D", "", created), version
    return View("prices", plain(name, _HEADERS, _with_last_interval(rows), delimiter), settled, edition=edition)


def _with_last_interval(rows: Iterable[Row]) -> Iterator[Row]:
    """Add a blank twelfth interval to an hour that is still filling, which says that there are twelve."""
    every = list(rows)
    yield from every
    if (intervals := {cells[2] for _, cells in every} - {""}) and "12" not in intervals:
        number, (day, hour, *_) = every[-1]
        yield number, [day, hour, "12", ""]


def _five_minutes(name: str, document: Element, hour: str, options: Options) -> list[Price]:
    def priced(intervals: Iterable[Element], price: str) -> list[Price]:
        return [(hour, text(each, "Interval"), text(each, price)) for each in intervals]

    if document.get("docID") == "RealtimeMktPrice":
        zones = {text(each, "IntertieZoneName"): each for each in document.iterfind(".//{*}IntertieZonalPrices")}
        kinds = zones[one_node(name, zones, options.node or "Ontario", "zone")].iterfind("{*}Prices")
        energy = (kind for kind in kinds if text(kind, "PriceType") == "Energy")
        return priced((each for kind in energy for each in kind.iterfind("{*}IntervalPrice")), "MCP")
    if (intertie := _intertie(name, document, options)) is not None:
        return priced(intertie.iterfind("{*}IntervalLMP"), "LMP")
    for block in document.iterfind(".//{*}RealTimePriceComponents"):  # as the zonal price was laid out in 2025
        if text(block, "OntarioZonalPrice") == "Zonal Price":
            return [(hour, str(n), text(block, f"Interval{n}")) for n in range(1, 13)]
    return priced(document.iterfind("{*}DocBody/{*}ZonalPrice[{*}LmpCap]"), "LmpCap")


def _hourly(name: str, document: Element, options: Options) -> list[Price]:
    if (intertie := _intertie(name, document, options)) is not None:
        hours = intertie.iterfind("{*}HourlyLMP")
        return [(text(each, "Hour") or text(each, "DeliveryHour"), "", text(each, "LMP")) for each in hours]
    if found := document.findall("{*}DocBody/{*}HourlyPriceComponents[{*}ZonalPrice]"):
        return [(text(each, "PricingHour"), "", text(each, "ZonalPrice")) for each in found]
    if found := document.findall(".//{*}HOEP[{*}Hour]"):
        return [(text(each, "Hour"), "", text(each, "Price")) for each in found]
    raise InputError(Problem(name, f"of IESO's XML, only its {_REPORTS} reports are read"))


def _intertie(name: str, document: Element, options: Options) -> Element | None:
    """Return the wanted intertie's whole prices. A report with no interties has only Ontario's."""
    interties = {text(each, "IntertiePLName"): each for each in document.iterfind(".//{*}IntertieLMPrice")}
    wanted = one_node(name, interties or ["Ontario"], options.node, "intertie" if interties else "zone")
    components = interties[wanted].iterfind("{*}Components") if interties else ()
    return next((each for each in components if text(each, "LMPComponent") == "Intertie LMP"), None)
