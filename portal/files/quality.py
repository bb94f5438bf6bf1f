"""Columns that say whether a value can be trusted: in words, as OPC's codes, or as true and false."""

import re
from collections.abc import Collection
from enum import Enum, auto

from portal.files import numbers
from portal.files.schema import squashed


class Verdict(Enum):
    GOOD = auto()
    ESTIMATED = auto()  # kept, with a notice
    BAD = auto()
    UNKNOWN = auto()


_HEADER = re.compile(
    r"(?P<subject>.*?)(?:data|opc(?:ua|da)?|value|point|tag|read(?:ing)?|meter|interval|signal|is)*"
    r"(?:(?P<quality>quality|qual|qc|validity)(?:code|flag|status|name|detail|indicator|id|text|desc(?:ription)?)?"
    r"|(?P<status>status|state|flags?)(?:code|flag)?"
    r"|(?P<bad>bad|invalid|questionable|suspect|stale|^missing)|(?P<good>good|valid)|(?P<estimated>substituted|estimated))"
)
_BAD = re.compile(
    r"bad.*|uncertain.*|questionable|doubtful|invalid|stale|notgood|error|fault|fail.*|comm(s)?(loss|lost).*"
)
_ESTIMATED = re.compile(r"estimate.*|substitut.*|interpolated|edited|adjusted|manual.*")
_GOOD = re.compile(r"good.*|ok|valid.*|verified|actual|measured|metered|normal|raw|pass(ed)?|na|null|nan|none|")
# These are clear only under a header that says quality. A plant's status may be E or false for other reasons.
_TERSE = {
    **dict.fromkeys(["a", "g", "v", "r", "true", "yes", "y"], Verdict.GOOD),
    **dict.fromkeys(["e", "s"], Verdict.ESTIMATED),
    **dict.fromkeys(["b", "n", "false", "no", "forecast"], Verdict.BAD),
}
_TRUTHS = dict.fromkeys(["true", "t", "yes", "y", "1"], True) | dict.fromkeys(["false", "f", "no", "n", "0"], False)
_UA_NOT_GOOD = 1 << 30  # OPC UA's uncertain and bad codes begin here, and its plain good is 0
_DA_GOOD = 0xC0  # classic OPC sets both these bits in a good code, and its plain bad is 0


def subject(header: str) -> str | None:
    """Return what a header gives the quality of, such as "power" or just "". None if it gives no quality."""
    found = _HEADER.fullmatch(squashed(header)[:100])
    return found["subject"] if found else None


def is_given(header: str, sample: Collection[str]) -> bool:
    """Say whether a column gives qualities, by its header or by its first cells. Q may also be reactive power."""
    return subject(header) is not None or (header.casefold() == "q" and "192" in sample) or are_marks(sample)


def are_marks(sample: Collection[str]) -> bool:
    """Say whether the texts are plainly qualities, such as Good and Bad."""
    is_understood = all(_worded(text, is_status=False) is not Verdict.UNKNOWN for text in sample)
    return is_understood and any(squashed(text) in ("good", "bad", "badinput", "iotimeout") for text in sample)


def truth(text: str) -> bool | None:
    return _TRUTHS.get(numbers.as_code(text).lower())


def is_only_a_status(header: str) -> bool:
    """Say whether the column may as well be a plant's state, such as Running, as a value's quality."""
    found = _HEADER.fullmatch(squashed(header)[:100])
    return bool(found and found["status"])


def verdicts(header: str, texts: Collection[str]) -> dict[str, Verdict]:
    """Judge a column's distinct texts. What a code means depends on the codes beside it."""
    found = _HEADER.fullmatch(squashed(header)[:100])
    kind = found.lastgroup if found else "quality"
    if kind in ("good", "bad", "estimated"):
        return {text: _flag(kind, text) for text in texts}
    codes = {text: code for text in texts if (code := _code(text)) is not None}
    distinct, is_status = set(codes.values()), kind == "status"
    return {
        text: _coded(codes[text], distinct, is_status) if text in codes else _worded(text, is_status) for text in texts
    }


def _flag(kind: str, text: str) -> Verdict:
    is_set = truth(text)
    if is_set is None:
        return _worded(text, is_status=False)
    if kind == "good":
        return Verdict.GOOD if is_set else Verdict.BAD
    return Verdict[kind.upper()] if is_set else Verdict.GOOD


def _code(text: str) -> int | None:
    if re.fullmatch(r"0x[\da-f]{1,8}", text, re.IGNORECASE):
        return int(text, 16)
    return int(code) % 2**32 if re.fullmatch(r"-?\d{1,10}", code := numbers.as_code(text)) else None


def _coded(code: int, beside: set[int], is_status: bool) -> Verdict:
    if any(192 <= each % 256 <= 219 and each < _UA_NOT_GOOD for each in beside):
        return Verdict.GOOD if code < _UA_NOT_GOOD and code & _DA_GOOD == _DA_GOOD else Verdict.BAD
    if any(each >= _UA_NOT_GOOD and not each % 256 for each in beside):
        return Verdict.GOOD if code < _UA_NOT_GOOD else Verdict.BAD
    return Verdict.GOOD if is_status and len(beside) == 1 else Verdict.UNKNOWN


def _worded(text: str, is_status: bool) -> Verdict:
    word = squashed(text)
    if numbers.is_bad_quality(text) or (_BAD.fullmatch(word) and not (is_status and word in ("fault", "error"))):
        return Verdict.BAD
    if _ESTIMATED.fullmatch(word):
        return Verdict.ESTIMATED
    if is_status and word in ("b", "m", "n", "x"):  # meter data systems write these for bad, missing or no value
        return Verdict.UNKNOWN
    return Verdict.GOOD if is_status or _GOOD.fullmatch(word) else _TERSE.get(word, Verdict.UNKNOWN)
