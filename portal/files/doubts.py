"""Columns that no table has and that cannot be applied, yet may change what a row means. Each is asked about."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

from portal.core.facts import RequestStatus
from portal.files import quality
from portal.files.schema import Schema, squashed

# The e-Tag system's words for the state of a request or of a whole tag.
STATES = {
    **dict.fromkeys(["approved", "confirmed", "implemented", "accepted"], RequestStatus.APPROVED),
    **dict.fromkeys(["pending", "queued", "study", "proposed", "submitted", "received"], RequestStatus.PENDING),
    **dict.fromkeys(["denied", "expired", "rejected", "refused", "declined", "invalid"], RequestStatus.DENIED),
    **dict.fromkeys(["withdrawn", "cancelled", "canceled", "void", "voided"], RequestStatus.WITHDRAWN),
}
MULTIPLIER = r"(meter|billing|unit|pulse|kwh?)?(multiplier|constant|scale|scal(e|ing)factor)"
_SAMPLED = ("reserves", "signals", "acks")  # in these, a status is the quality of a sample
_ALL_COUNT = "and every row here counts"


@dataclass(frozen=True, slots=True)
class Doubt:
    is_doubtful: Callable[[str], object]  # of one cell
    why: str  # follows the cell, in a refusal


_NOT_IN_FORCE = {"terminated", *(word for word, status in STATES.items() if status is not RequestStatus.APPROVED)}
UNAPPROVED = Doubt(lambda text: squashed(text) in _NOT_IN_FORCE, _ALL_COUNT)
SAYS_NO = Doubt(lambda text: quality.truth(text) is False, _ALL_COUNT)
SAYS_YES = Doubt(quality.truth, _ALL_COUNT)
MULTIPLIED = Doubt(
    lambda text: not re.fullmatch(r"1([.,]0*)?|none", text, re.IGNORECASE),
    "and nothing is multiplied here, so the values must already include it",
)
FOREIGN = Doubt(lambda text: squashed(text) not in ("usd", "us", ""), "and amounts here are in US dollars")
OTHER_CHARGE = Doubt(
    lambda text: not re.search(r"\bftc\b|fail\w* to comply", text, re.IGNORECASE),
    "and every row here counts as a Failure to Comply penalty",
)


def doubt_about(header: str, sample: Collection[str], table: Schema, series: str | None) -> Doubt | None:
    """Return the doubt that a column raises, going by its header and its first cells."""
    name = squashed(header)
    if name in ("currency", "currencycode", "ccy") and {"price", "charge"} & {*table.columns}:
        return FOREIGN if series in ("midc", "lmp") or not table.value else None  # IESO's prices are Canadian
    if table.value:
        return MULTIPLIED if re.fullmatch(MULTIPLIER, name) and any(map(MULTIPLIED.is_doubtful, sample)) else None
    if table.name in _SAMPLED:
        return None
    if table.name == "invoices" and re.fullmatch(r"(charge|line|item)?description|charge(type|name)|lineitem", name):
        return OTHER_CHARGE
    holds_states = "tag_id" in table.columns and sample and all(squashed(text) in STATES for text in sample)
    if quality.is_only_a_status(header) or holds_states:
        return UNAPPROVED
    if "tag_id" in table.columns and re.fullmatch(r"(is)?(approved|active|valid|implemented|confirmed)", name):
        return SAYS_NO
    return SAYS_YES if re.fullmatch(r"(is)?(cancell?ed|deleted|denied|withdrawn|void(ed)?|superseded)", name) else None
