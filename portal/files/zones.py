"""The names that files give to time zones, in a header, a title or a column."""

import re
from zoneinfo import ZoneInfo

_PLACE = re.compile(
    r"\b(?:America|US|Canada|Etc|Europe|Asia|Australia|Pacific|Atlantic|Africa)(?:/[A-Z][\w+-]*)+|\b[PMCE]ST\d[PMCE]DT\b"
)
_REGIONS = {
    "pacific": "America/Los_Angeles",
    "baja california": "America/Tijuana",
    "mountain": "America/Denver",
    "arizona": "America/Phoenix",
    "central": "America/Chicago",
    "saskatchewan": "America/Regina",
    "eastern": "America/New_York",
    "alaska": "America/Anchorage",
    "hawaii": "Pacific/Honolulu",
}
# Windows shows a zone's winter offset all year, as in (UTC-07:00) Mountain Time (US & Canada).
_WINDOWS = r"\((?:utc|gmt)(?: ?[-+−]\d\d?:\d\d)?\) ?"
_LABEL = re.compile(rf"{_WINDOWS}({'|'.join(_REGIONS)})\b(?! america)", re.IGNORECASE)
_OTHER_LABEL = re.compile(rf"{_WINDOWS}(?!coordinated|utc|gmt)[a-z]", re.IGNORECASE)
_PREVAILING = re.compile(r"\b(pacific|mountain|central|eastern) (?:prevailing |local )?time\b", re.IGNORECASE)


def place(text: str) -> str | None:
    """Return the zone that the text gives by its own name, such as America/Denver."""
    try:
        return ZoneInfo(found[0]).key if (found := _PLACE.search(text)) else None
    except (KeyError, ValueError, OSError):
        return None


def region(text: str) -> str | None:
    """Return the zone that the text gives as Windows does, or in words such as Mountain Time."""
    found = _LABEL.search(text) or _PREVAILING.search(text)
    return _REGIONS[found[1].lower()] if found else None


def is_unknown_label(text: str) -> bool:
    """Say whether the text is Windows' name for some other zone, whose offset may not hold in summer."""
    return bool(_OTHER_LABEL.search(text)) and not region(text)
