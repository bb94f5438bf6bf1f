"""One line of a timeline."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class Kind(StrEnum):
    """Lines of the same instant come in this order."""

    STATE = "State"
    ORDER = "Order"
    ALERT = "Alert"
    SEEN = "Seen"
    ACK = "ACK"
    LEVEL = "Level"
    COST = "Cost"
    NOTE = "Note"


@dataclass(frozen=True, slots=True)
class Entry:
    at: datetime
    kind: Kind
    plant: str  # blank for the area, or for all of a customer's plants
    text: str
    detail: str = ""
    style: str = ""  # a badge's, if the line is one of the few that stand out
    link: str = ""
    stands: bool = False  # it still needed someone when the timeline ended
    flag: str = ""  # a caution that follows its words

    @property
    def place(self) -> tuple[datetime, int, str]:
        return self.at, list(Kind).index(self.kind), self.plant

    @property
    def severity(self) -> int:
        """Lower is worse."""
        return 0 if self.style == "alarm" else 1 if self.style == "caution" or self.flag else 2


def lapse(start: datetime, stop: datetime) -> str:
    """Write how long something took, such as "45 s" or "3 min 5 s"."""
    minutes, seconds = divmod(max(int((stop - start).total_seconds()), 0), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return " ".join([f"{minutes} min"] * bool(minutes) + [f"{seconds} s"] * bool(seconds or not minutes))
