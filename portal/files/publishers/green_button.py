"""Green Button's XML, in which a utility gives a customer its interval usage. A reading counts as a row."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from xml.etree.ElementTree import Element

from portal.files.errors import InputError, Problem
from portal.files.options import Options
from portal.files.publishers.view import View, plain, text

_HEADERS = ["Meter", "Direction", "Channel", "Unit", "Start (UTC)", "Seconds", "Value", "Quality"]
# The codes are ESPI's, the standard behind Green Button.
_UNITS = {"72": "kWh", "38": "kW"}  # its values are in watt-hours and watts
_DIRECTIONS = {"1": "delivered", "4": "net", "19": "received"}
_REGISTERS = ("1", "2", "3", "9")  # accumulations that run on from one reading to the next
_QUALITIES = {"7": "Edited", "8": "Estimated", "9": "Interpolated", "10": "Questionable", "12": "Forecast"}


def document_view(name: str, document: Element, options: Options) -> View | None:
    if document.find(".//{http://naesb.org/espi}*") is None:
        return None
    try:
        rows = list(_rows(document))
    except (ValueError, ArithmeticError):
        raise InputError(Problem(name, "a value or a power of ten in this Green Button file is no number")) from None
    if not rows:
        cause = "this Green Button file has no interval readings whose reading type is electric energy or power"
        raise InputError(Problem(name, cause))
    settled = replace(options, column="Value", stamp=None, unit=None, decimal="point")
    return View("meter", plain(name, _HEADERS, list(enumerate(rows, 1))), settled)


def _rows(document: Element) -> Iterator[list[str]]:
    entries = document.findall(".//{*}entry")
    kinds, readings, points, blocks = (
        [entry for entry in entries if entry.find(f".//{{*}}{tag}") is not None]
        for tag in ("ReadingType", "MeterReading", "UsagePoint", "IntervalBlock")
    )
    for block in blocks:
        reading, point = _owner(block, readings), _owner(block, points)
        related = _links(reading, "related") if reading is not None else set()
        its = [kind for kind in kinds if _links(kind, "self") & related] or kinds
        if len(its) != 1 or text(its[0], "uom") not in _UNITS or text(its[0], "accumulationBehaviour") in _REGISTERS:
            continue
        if point is not None and text(point, "kind") not in ("", "0"):  # gas is metered in watt-hours too
            continue
        kind, meter = its[0], text(point, "title") if point is not None else ""
        direction, power = text(kind, "flowDirection"), int(text(kind, "powerOfTenMultiplier") or 0)
        about = [meter, _DIRECTIONS.get(direction, direction), text(kind, "intervalLength"), _UNITS[text(kind, "uom")]]
        for each in block.iterfind(".//{*}IntervalReading"):
            value = text(each, "value") and str(Decimal(text(each, "value")).scaleb(power - 3))
            quality = _QUALITIES.get(text(each, "quality"), "Good")
            yield [*about, text(each, "start"), text(each, "duration") or text(kind, "intervalLength"), value, quality]


def _owner(block: Element, owners: list[Element]) -> Element | None:
    """Return the entry that links to the block or whose address begins the block's, or else the only one."""
    addresses = _links(block, "self") | _links(block, "up")
    for owner in owners:
        own = tuple(f"{address}/" for address in _links(owner, "self"))
        if addresses & _links(owner, "related") or any(address.startswith(own) for address in addresses):
            return owner
    return owners[0] if len(owners) == 1 else None


def _links(entry: Element, relation: str) -> set[str]:
    return {link.get("href", "").rstrip("/") for link in entry.iterfind("{*}link") if link.get("rel") == relation}
