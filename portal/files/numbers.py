"""Numbers as people write them, read exactly."""

import re
from collections.abc import Iterable
from decimal import Decimal

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,234 and 1.234
_SPACED = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_SWAP = str.maketrans(",.", ".,")
NO_READING = "-9999"  # how a logger's negative run of nines begins
_NINES = re.compile(rf"{NO_READING}9*([.,][09]*)?")
_RANGE_ENDS = {2**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)}
_NAN = re.compile(r"[+-]?(nan(\(ind\))?|1\.#(qnan|ind))", re.IGNORECASE)
_NOT_A_QUALITY = ("", "n/a", "na", "null", "nan", "shutdown", "unit down")
# Not inf or #REF!: those come from a broken calculation, whose other results cannot be trusted either.
_FAULT = re.compile(
    r"(\[-?\d+\] )?(bad( (input|data|value|quality|total))?|i/o timeout|no (good )?(data|sample|result|value).{0,40}"
    r"|comm fail(ure)?|(calc )?failed|shutdown|pt created|intf shut|configure|scan (off|timeout)|not connect(ed)?"
    r"|(over|under) range|out of serv(ice)?|arc off-line|unit down|suspect|missing|#?n/a|na|null|-{1,3}|[–—])",
    re.IGNORECASE,
)


def is_fault(text: str) -> bool:
    """Say whether the text is what a historian or a logger writes in place of a value."""
    if text.startswith(NO_READING):
        return bool(_NINES.fullmatch(text))
    return not text[-1:].isdigit() and bool(_FAULT.fullmatch(text) or is_nan(text))


def is_nan(text: str) -> bool:
    return bool(_NAN.fullmatch(text))


def is_overflow(value: Decimal) -> bool:
    """Say whether a number is one that systems write when they have none: the end of a range, or a run of nines."""
    size = abs(int(value))
    return size in _RANGE_ENDS or size >= 10**30 or (size >= 999 and not str(size).strip("9"))


def sentinels(given: Iterable[str]) -> str:
    """Return a pattern for those values, in any case and with any zeros after them. polars can use it too."""
    patterns = []
    for text in given:
        if number := re.fullmatch(r"(-?\d+)(?:[.,](\d*?)0*)?", text):
            patterns.append(number[1] + (f"[.,]{number[2]}0*" if number[2] else "([.,]0*)?"))
        else:
            patterns.append(re.escape(text))
    return f"(?i)^({'|'.join(patterns)})$"


def is_bad_quality(text: str) -> bool:
    """Say whether a quality condemns its value. A dash or N/A does not, and a shut-down plant still has a meter."""
    return is_fault(text) and text.lower().strip("#-–—") not in _NOT_A_QUALITY


def as_code(text: str) -> str:
    """Drop the .0 that an id gains when it has been through a column of floats."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def is_rounded_code(text: str) -> bool:
    return bool(re.fullmatch(r"\d[.,]\d+E\+\d\d", text, re.IGNORECASE))


def dotted_thousands(texts: Iterable[str], *, megawatts: bool = False, kilowatts: bool = False) -> str | None:
    """Return a value like 1.234, if all with a point are like it, and they are kW or beside small whole numbers."""
    plain = [tidy(text) for text in texts if text[-1:].isdigit()]
    dotted = [text for text in plain if "." in text]
    if megawatts and any(text.lstrip("+-").index(".") > 1 for text in dotted):
        return None  # no plant makes 10,000 MW
    has_small = any(text.isdigit() and len(text) < 4 and int(text) for text in plain if text.isascii())
    return dotted[0] if dotted and (kilowatts or has_small) and all(map(_EITHER.fullmatch, dotted)) else None


def tidy(text: str) -> str:
    """Drop a currency sign and spaces between thousands, and write an accountant's (20) or 20- as -20."""
    text = _SPACED.sub("", text.replace("−", "-").replace("$", "")).strip()
    if text.endswith("-") and text[:1].isdigit():
        return f"-{text[:-1]}"
    return f"-{text[1:-1].strip()}" if text.startswith("(") and text.endswith(")") else text


def parse(text: str, decimal: str = "point") -> Decimal:
    if len(text) > 60:
        raise ValueError("is too long to be a number")
    plain = text if _PLAIN.fullmatch(text) else tidy(text)
    if decimal == "comma":
        plain = plain.translate(_SWAP)
    if _GROUPED.fullmatch(plain):
        plain = plain.replace(",", "")
    if not _PLAIN.fullmatch(plain):
        if _PLAIN.fullmatch(plain.translate(_SWAP)):
            raise ValueError(f"does not use the decimal {decimal}, as this file is taken to")
        raise ValueError("is not a number")
    return Decimal(plain)


def decimal_mark(texts: Iterable[str]) -> tuple[str | None, str | None]:
    """Return the mark that the values prove, if any, and otherwise a value like 1,234 that depends on it."""
    votes = {"point": 0, "comma": 0}
    doubtful = None
    for text in texts:
        if "," not in text and "." not in text:
            continue
        if _EITHER.fullmatch(plain := tidy(text)):
            doubtful = doubtful or (text if "," in text else None)
        else:
            for mark, swapped in (("point", plain), ("comma", plain.translate(_SWAP))):
                if _PLAIN.fullmatch(swapped) or _GROUPED.fullmatch(swapped):
                    votes[mark] += 1
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark]), None
    return None, doubtful
