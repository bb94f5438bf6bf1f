"""Check that what a link reports back is what it was sent."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from portal.core.facts import Ack

# What was being sent for a point at an instant, or None if that is not known.
Sent = Callable[[str, datetime], int | bool | None]
POINTS = {
    "dec_echo_kw": "DEC target",
    "inc_echo_kw": "INC target",
    "warning_status": "Warning point",
    "level1_status": "Level 1 point",
    "level2_status": "Level 2 point",
}
# A target that follows generation moves with every reading, so an echo may be this far behind.
ROUND_TRIP = timedelta(seconds=20)


@dataclass(frozen=True, slots=True)
class Mismatch:
    point: str
    sent: int | bool
    echoed: int | bool
    at: datetime

    @property
    def label(self) -> str:
        return POINTS[self.point]

    @property
    def is_power(self) -> bool:
        return self.point.endswith("_kw")


def mismatches(reports: Sequence[Ack], sent: Sent, now: datetime) -> Iterator[Mismatch]:
    """Yield each point whose last report is no value that was sent within the round trip (V.A.3 and V.B.2).

    The reports must be in time order.

    >>> from portal.core.clock import EPOCH
    >>> found = mismatches([Ack("Plant", EPOCH, dec_echo_kw=90_000)], lambda point, at: 120_000, EPOCH)
    >>> [(each.label, each.sent, each.echoed) for each in found]
    [('DEC target', 120000, 90000)]
    """
    for point in POINTS:
        report = next((each for each in reversed(reports) if getattr(each, point) is not None), None)
        if report and (wanted := sent(point, now)) is not None:
            echoed = getattr(report, point)
            lately = (now - timedelta(seconds=seconds) for seconds in range(ROUND_TRIP.seconds + 1))
            if all(sent(point, at) != echoed for at in lately):
                yield Mismatch(point, wanted, echoed, report.at)
