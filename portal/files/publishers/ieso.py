"""IESO's XML price reports, each shown as a plain sheet. A price counts as a row."""

from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element

from portal.files.errors import InputError, Problem
from portal.files.options import Options, one_node
from portal.files.sheets import Row, Sheet

XML_BYTES = 32 << 20  # parsed, it takes some ten times this
_REPORTS = "Realtime Market Price, HOEP, and real-time, pre-dispatch and day-ahead Ontario Zonal Price"
Report = tuple[list[str], list[list[str]], str | None]  # headers after the date, rows, and the series if it has one


def is_xml(data: bytes) -> bool:
    start = data[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
    return start.startswith((b"<?xml", b"<Document", b"<IMODocument", b"<!DOCTYPE"))


def sheets(name: str, data: bytes, options: Options) -> tuple[list[Sheet], Options]:
    document = _parse(name, data)
    headers, prices, series = _report(name, document, options)
    if not (series := options.series or series):
        cause = "these are not pre-dispatch prices, and no series stands for day-ahead ones. Give --series to use them"
        raise InputError(Problem(name, cause))
    day = _text(document, "DeliveryDate") or _text(document, "Date")
    rows: list[Row] = [(number, [day, *cells]) for number, cells in enumerate(prices, 1)]
    sheet = Sheet(name, ",", [(0, ["Date (EST)", *headers])], lambda _: iter(rows))
    return [sheet], replace(options, series=series, column=None, stamp=None)


def _parse(name: str, data: bytes) -> Element:
    from defusedxml import ElementTree

    if len(data) > XML_BYTES:
        raise InputError(Problem(name, f"XML may be at most {XML_BYTES >> 20} MB"))
    try:
        document: Element = ElementTree.fromstring(data.lstrip(), forbid_dtd=True)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(Problem(name, f"this XML is damaged, or declares entities ({error})")) from None
    return document


def _report(name: str, document: Element, options: Options) -> Report:
    hour = _text(document, "DeliveryHour")
    if document.get("docID") == "RealtimeMktPrice":
        zones = {_text(each, "IntertieZoneName"): each for each in document.iterfind(".//{*}IntertieZonalPrices")}
        kinds = zones[one_node(name, zones, options.node or "Ontario", "zone")].iterfind("{*}Prices")
        energy = (kind for kind in kinds if _text(kind, "PriceType") == "Energy")
        return _five_minutes(hour, (each for kind in energy for each in kind.iterfind("{*}IntervalPrice")), "MCP")
    if found := document.findall("{*}DocBody/{*}ZonalPrice[{*}LmpCap]"):
        report = _five_minutes(hour, found, "LmpCap")
    elif found := document.findall("{*}DocBody/{*}HourlyPriceComponents[{*}ZonalPrice]"):
        title = f"{document.get('docID')} {_text(document, 'DocTitle')}".lower().replace("-", "")
        report = _hourly(found, "PricingHour", "ZonalPrice", "ieso_pd" if "predisp" in title else None)
    elif found := document.findall(".//{*}HOEP[{*}Hour]"):
        report = _hourly(found, "Hour", "Price", "ieso_rt")
    else:
        raise InputError(Problem(name, f"of XML files, only IESO's {_REPORTS} reports are read"))
    one_node(name, ["Ontario"], options.node, "zone")
    return report


def _five_minutes(hour: str, intervals: Iterable[Element], price: str) -> Report:
    rows = [[hour, _text(each, "Interval"), _text(each, price)] for each in intervals]
    # The hour's report is reissued as it fills. A blank last interval says that there are twelve.
    if all(row[1] != "12" for row in rows):
        rows.append([hour, "12", ""])
    return ["Hour ending", "Interval", "Price"], rows, "ieso_rt"


def _hourly(hours: Iterable[Element], hour: str, price: str, series: str | None) -> Report:
    return ["Hour ending", "Price"], [[_text(each, hour), _text(each, price)] for each in hours], series


def _text(element: Element, tag: str) -> str:
    return " ".join(element.findtext(f".//{{*}}{tag}", "").split())
