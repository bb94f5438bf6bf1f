"""What the calculation records about each minute.

Stored versions hold these field names and numbers, so add to them and never renumber.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import IntEnum, IntFlag
from typing import Self

import numpy as np

from portal.core.clock import Bools, Ints
from portal.core.units import NONE


class Rule(IntEnum):
    """What set the minute's FTC Level, or why it has none."""

    NO_ORDER = 0
    RESPONSE_TIME = 1
    NOTHING_CUT = 2
    REPLACED = 3
    OCBR_EXEMPT = 4
    OMP_NOT_COUNTED = 5
    TAG_SUM = 6
    LIMIT = 7
    CONGESTION_LIMIT = 8
    REDISPATCH_DOWN = 9
    LOAD_SHED = 10
    HIGHER_OF_START = 11
    HIGHER_OF_END = 12
    TOUCH_OWED = 13
    FLOOR = 14


# Each rule's name for people, and its section in version 16 of the practice.
CITATIONS = {
    Rule.NO_ORDER: ("No order", "A.2"),
    Rule.RESPONSE_TIME: ("Response time", "B.1"),
    Rule.NOTHING_CUT: ("Nothing cut", "B.4"),
    Rule.REPLACED: ("Replaced", "B.4.a"),
    Rule.OCBR_EXEMPT: ("OCBR exemption", "B.3"),
    Rule.OMP_NOT_COUNTED: ("Oversupply not counted", "A.2"),
    Rule.TAG_SUM: ("Sum of schedules", "B.5.b.i"),
    Rule.LIMIT: ("Limit", "B.5.b.ii"),
    Rule.CONGESTION_LIMIT: ("Congestion limit", "B.5.b.iii"),
    Rule.REDISPATCH_DOWN: ("Redispatch down", "B.5.c"),
    Rule.LOAD_SHED: ("Load shed", "C.2"),
    Rule.HIGHER_OF_START: ("Higher Of", "A.2.a"),
    Rule.HIGHER_OF_END: ("Higher Of", "A.2.a"),
    Rule.TOUCH_OWED: ("Touch Line", "A.2.b"),
    Rule.FLOOR: ("Redispatch up", "B.5.d"),
}


class Note(IntFlag):
    """What else bears on the minute."""

    RESPONDING = 1  # an order covers the minute and its window has not opened
    LOWEST_OF_SEVERAL = 2
    EXEMPTION_LOST = 4
    LATE_CHANGE = 8
    SHORT_REPLACEMENT = 16
    TOUCH_OWED = 32  # on entering the minute
    TOUCHED = 64  # this minute's average paid the touch that was owed
    FLOOR_CAPPED = 128
    HAS_CEILING = 256  # the ordered level is a ceiling, and not just the tag sum


@dataclass(frozen=True, slots=True)
class Minutes:
    """One value for each minute of an episode. Power is kW or NONE, and an order is an index or -1."""

    minute: Ints
    reading: Ints  # the one-minute average
    ordered: Ints  # the ordered level
    enforced: Ints  # the enforced level
    higher_of: Ints  # inside a ramp, the level with no touch owed
    level: Ints  # the FTC Level
    floor: Ints
    excess: Ints  # kW-seconds, as is the deficit
    deficit: Ints
    rule: Ints
    order: Ints  # the order that governs
    eased_by: Ints  # the later order that eased it
    floor_order: Ints
    notes: Ints

    def __len__(self) -> int:
        return len(self.minute)

    @property
    def judged(self) -> Bools:
        flags: Bools = (self.level != NONE) | (self.floor != NONE)
        return flags

    @property
    def missing(self) -> Bools:
        flags: Bools = self.judged & (self.reading == NONE)
        return flags

    def noted(self, note: Note) -> Bools:
        flags: Bools = self.notes & note.value != 0
        return flags

    def columns(self) -> dict[str, Ints]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def between(self, start: int, stop: int) -> Self:
        part = slice(*np.searchsorted(self.minute, [start, stop]))
        return type(self)(**{name: values[part] for name, values in self.columns().items()})

    @classmethod
    def empty(cls) -> Self:
        return cls(**{field.name: np.zeros(0, np.int64) for field in fields(cls)})


def as_flags(notes: Mapping[Note, Bools]) -> Ints:
    """Return each minute's notes as one number, as `Minutes.notes` holds them."""
    flags: Ints = np.array(list(map(int, notes)), np.int64) @ np.array(list(notes.values()))
    return flags
