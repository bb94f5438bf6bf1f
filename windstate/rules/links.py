"""What each kind of link is sent, and what its ACKs come to (DSO 216, IV and V)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from portal.core.facts import Ack, Link
from windstate.rules.states import State

NAMES = {Link.ICCP: "ICCP", Link.GENICCP: "GenICCP", Link.D20: "GE D20", Link.BETAC: "BETAC", Link.WEB: "Web only"}
LEVELS = {1: State.LIMIT_1, 2: State.LIMIT_2}
RESERVE_POINTS = ("total_mw", "balancing_mw", "percent", "inc_max_mw", "dec_max_mw")
_ICCP = ("state", *RESERVE_POINTS, "inc_allocation_mw", "dec_allocation_mw", "inc_target_mw", "dec_target_mw")
POINTS_SENT = {
    Link.ICCP: _ICCP,
    Link.GENICCP: _ICCP,
    Link.D20: ("warning", "level1", "level2", "dec_target_mw", "percent"),
    Link.BETAC: ("limit",),
    Link.WEB: (),
}


def control_points(state: State) -> dict[str, bool]:
    """Return the on-or-off points that a GE D20 or BETAC link is sent in a state (V.B and V.C).

    >>> [point for point, is_on in control_points(State.LIMIT_2).items() if is_on]
    ['level2', 'limit']
    """
    return {
        "warning": abs(state) == 1,
        "level1": state is State.LIMIT_1,
        "level2": state is State.LIMIT_2,
        "limit": state.is_limit,
    }


class AckStatus(StrEnum):
    NOT_REQUIRED = "not_required"
    WAITING = "waiting"
    ACKNOWLEDGED = "acknowledged"
    DROPPED = "dropped"
    UNAVAILABLE = "unavailable"


@dataclass(frozen=True, slots=True)
class AckState:
    status: AckStatus
    since: datetime | None = None

    @property
    def label(self) -> str:
        return self.status.replace("_", " ").capitalize()

    @property
    def is_missing(self) -> bool:
        return self.status in (AckStatus.WAITING, AckStatus.DROPPED)


def required_since(link: Link, level: int, events: Sequence[tuple[datetime, State]]) -> datetime | None:
    """Return since when the plant has had to assert that level's ACK without a break, given the events so far."""
    if not events or events[-1][1] is not LEVELS[level]:
        return None
    since = events[-1][0]
    for at, state in reversed(events):
        # BETAC's one point serves both levels, so it stays asserted from one to the next.
        if not (state.is_limit if link is Link.BETAC else state is LEVELS[level]):
            break
        since = at
    return since


def ack_point(link: Link, level: int) -> str:
    """Return the point by which a link acknowledges a level."""
    return "limit" if link is Link.BETAC else f"level{level}"


def ack(link: Link, level: int, since: datetime | None, reports: Sequence[Ack]) -> AckState:
    """Return the state of an ACK that has been required `since` then, from reports in time order (IV.B).

    A report from before it was required does not answer this Limit.

    >>> from portal.core.clock import instant
    >>> reports = [Ack("Plant", instant(11), level1=True), Ack("Plant", instant(12), level1=False)]
    >>> [ack(Link.ICCP, 1, instant(10), reports[:count]).label for count in (0, 1, 2)]
    ['Waiting', 'Acknowledged', 'Dropped']
    """
    if link is Link.WEB:
        return AckState(AckStatus.UNAVAILABLE)
    if since is None:
        return AckState(AckStatus.NOT_REQUIRED)
    return ack_history(ack_point(link, level), since, reports)[-1]


def ack_history(point: str, since: datetime, reports: Sequence[Ack]) -> list[AckState]:
    """Return each state that a required ACK has been in. The first is always Waiting."""
    found = [AckState(AckStatus.WAITING, since)]
    for report in reports:
        value = getattr(report, point) if report.at >= since else None
        if value is not None and value != (found[-1].status is AckStatus.ACKNOWLEDGED):
            found.append(AckState(AckStatus.ACKNOWLEDGED if value else AckStatus.DROPPED, report.at))
    return found
