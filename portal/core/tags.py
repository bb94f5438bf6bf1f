"""Tag arithmetic: a tag's changes, its value before a moment, and the code that a replacement names."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from portal.core import clock
from portal.core.clock import Ints
from portal.core.facts import RequestStatus, Tag, TagStep
from portal.core.minute_range import MinuteRange

CODE_LENGTH = 7
CodeOf = Callable[[str], str]  # `code` or `former_code`


@dataclass(frozen=True, slots=True)
class Change:
    submitted_at: datetime
    minutes: slice
    kw: int


def submitted(step: TagStep) -> datetime:
    """Return when a request was submitted. One with no submission time counts as the oldest."""
    return step.submitted_at or clock.EPOCH


def changes(tag: Tag, frame: MinuteRange) -> list[Change]:
    """Return the tag's approved steps and its termination, in the order in which they apply."""
    start, stop = clock.instant(frame.start), clock.instant(frame.stop)
    found = [
        Change(submitted(step), frame.whole_minutes(step.start, step.stop), step.kw)
        for step in tag.steps
        if step.start < stop and step.stop > start and step.status is RequestStatus.APPROVED
    ]
    if tag.termination:
        found.append(Change(tag.termination.submitted_at, frame.whole_minutes(tag.termination.start, None), 0))
    return sorted(found, key=lambda change: change.submitted_at)  # stable: row order, then the termination


def value_before(history: list[Change], moment: datetime, frame: MinuteRange) -> Ints:
    """Return each minute's kW from the changes submitted strictly before `moment`, late or not."""
    value = np.zeros(len(frame), np.int64)
    for change in history:
        if change.submitted_at < moment:
            value[change.minutes] = change.kw
    return value


def code(tag_id: str) -> str:
    """Return the last seven characters of a tag's code, by which a replacement names it.

    The code is the last part but one, in SOURCE_PSE_CODE_SINK and SOURCE_PSECODE_SINK alike. An id of fewer than three
    parts is its own code.
    """
    return _part(tag_id, -2)


def former_code(tag_id: str) -> str:
    """Return the code as versions 1 and 2 of the rules read it: the third part, even where that is the sink."""
    return _part(tag_id, 2)


def _part(tag_id: str, index: int) -> str:
    parts = tag_id.split("_")
    return ((parts[index] if len(parts) >= 3 else "") or tag_id)[-CODE_LENGTH:]


def names(reason: str, tag_id: str, code_of: CodeOf = code) -> bool:
    """Return whether a reason holds the tag's code, other than as part of a longer number."""
    short = code_of(tag_id)
    return short in reason and bool(re.search(rf"(?<![0-9]){re.escape(short)}(?![0-9])", reason))
