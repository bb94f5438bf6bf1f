"""What a column is for, if it is not the table's own. Its header may say, or else what it holds."""

import re
from collections.abc import Collection

from portal.files import schema, times, zones

_UNIT = re.compile(
    r"(eng(ineering)?|value|data|measure(ment)?|reading|default|display|energy|power|usage|price)?"
    r"(units?|uom|eu)(of\w+|abbr\w*|name|code|symbol|type)?"
)
_ZONE = re.compile(r"(timezone|tz)(id|name|code|offset)?|zone|(utc|gmt)offset")
_NAMING = re.compile(
    r"(pi|scada|historian|data)?(tag|point|path|name|item|meter|generator|turbine|site|station|asset|device)"
    r"(name|id|no|number|path)?"
)
_LABELLING = re.compile(
    rf"{_NAMING.pattern}|(channel|measurement|variable|signal|parameter|attribute|metric|register|product|market"
    r"|(flow)?direction|(price|pricing|trading)?(hub|node|location))(name|id|no|number|type|runid)?"
    r"|(data|value|lmp|price)type"
)
_LENGTH = r"(interval|read(ing)?)?(length|duration)"
_KINDS_OF_FLOW = {"import", "export", "delivered", "received", "consumption", "generation", "forecast"}
# Not an amount such as "150 MW" or "Total kWh: 12", nor a price's "$/kWh".
_AMOUNT = re.compile(r"(\d ?|/ ?|per )[mk]wh?\b|\b[mk]wh?\W*\d", re.IGNORECASE)
_NOT_METERED = re.compile(r"forecast|reactive|[km]var|voltage|windspeed|windspd")


def is_zone(header: str, sample: Collection[str]) -> bool:
    def names_one(text: str) -> bool:
        # A bare -8 may be any number, and EST may mark an estimate.
        is_clear = text.upper() not in ("Z", "EST") and not text.lstrip("+-").isdecimal()
        return (is_clear and times.is_zone(text)) or zones.place(text) == text

    return bool(_ZONE.fullmatch(schema.squashed(header)) or (sample and all(map(names_one, sample))))


def is_unit(header: str, sample: Collection[str]) -> bool:
    holds_units = sample and all(text.lower() in ("mw", "kw", "mwh", "kwh") for text in sample)
    return bool(_UNIT.fullmatch(schema.squashed(header)) or holds_units)


def is_in_minutes(header: str) -> bool:
    """Say whether the column gives each row's length in minutes."""
    return bool(re.fullmatch(rf"({_LENGTH}|interval)(in)?min(ute)?s?", schema.squashed(header)))


def is_in_seconds(header: str, sample: Collection[str]) -> bool:
    """Say whether a column of lengths that names no unit can only be in seconds."""
    is_long = sample and all(text in ("300", "600", "900", "1800", "3600") for text in sample)
    return bool(is_long and re.fullmatch(_LENGTH, schema.squashed(header)))


def is_naming(header: str) -> bool:
    """Say whether the column may name a resource, as a historian's tag or a meter's number does."""
    return bool(_NAMING.fullmatch(schema.squashed(header)))


def is_label(header: str, sample: Collection[str]) -> bool:
    """Say whether a column tells one series from another. Decimals under such a header as Meter are its readings."""
    if any(re.fullmatch(r"-?\d+[.,]\d+", text) for text in sample):
        return False
    holds_flows = any(text.casefold() in _KINDS_OF_FLOW for text in sample)
    return bool(_LABELLING.fullmatch(schema.squashed(header)) or holds_flows or (sample and all(map(unit_in, sample))))


def unit_in(text: str) -> str | None:
    """Return the unit that a label or a title mentions, as RIDGE.NET.KW does."""
    return schema.stated_unit(_AMOUNT.sub(" ", text))


def is_not_metered(label: str) -> bool:
    """Say whether a series' label shows that it is not measured real power or energy."""
    return bool(_NOT_METERED.search(schema.squashed(label)))
