"""A retired summary of a change of owner. The page now shows the approval rule's Effect."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Affected:
    count: int
    cents: int
    issued: int
