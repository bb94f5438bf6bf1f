"""The wind state that a plant's signals tell, and where they differ from our own computation (DSO 216, V and VI)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from portal.core import clock
from portal.core.facts import Signal
from windstate.rules.states import State

POWERS = {
    "dec_target_kw": "DEC target",
    "inc_target_kw": "INC target",
    "dec_allocation_kw": "DEC allocation",
    "inc_allocation_kw": "INC allocation",
}
# A link rounds its values, and an INC target follows a reading that BPA takes at another instant than we do.
SAME_WITHIN_KW, INC_TARGET_WITHIN_KW = 500, 3000


@dataclass(frozen=True, slots=True)
class Told:
    """A wind state, as far as a link tells it. A GE D20 or BETAC link has no point for most states."""

    state: State  # the first that fits
    label: str
    meaning: str
    fits: frozenset[State]

    @classmethod
    def exactly(cls, state: State) -> "Told":
        return cls(state, state.label, state.meaning, frozenset([state]))


_LIMIT = Told(
    State.LIMIT_1,
    "Limit",
    "Wind plants must stay at or below their DEC targets. The link does not say which level this is.",
    frozenset(state for state in State if state.is_limit),
)
_WARNING = Told(
    State.LIMIT_WARNING,
    "Warning",
    "Output may be limited, or tags cut. The link does not say which.",
    frozenset([State.LIMIT_WARNING, State.CURTAIL_WARNING]),
)
_NO_LIMIT = Told(
    State.NORMAL,
    "No Limit",
    "The link is sent no Limit. It has no point for a Curtail level.",
    frozenset(state for state in State if not state.is_limit),
)


def told(row: Signal) -> Told | None:
    """Return the state in a filled row, or None if it has no point for one. Any point can say that a Limit is on.

    >>> from portal.core.clock import EPOCH
    >>> [told(Signal("Plant", EPOCH, **sent)).label for sent in ({"state": 2}, {"level2": True}, {"limit": False})]
    ['Curtail Level 1', 'Limit Level 2', 'No Limit']
    """
    if row.state is not None and State(row.state).is_limit:
        return Told.exactly(State(row.state))
    if row.level1 or row.level2:
        return Told.exactly(State.LIMIT_2 if row.level2 else State.LIMIT_1)
    if row.limit:
        return _LIMIT
    if row.state is not None:
        return Told.exactly(State(row.state))
    if row.warning:
        return _WARNING
    return _NO_LIMIT if False in (row.level1, row.level2, row.limit) else None


def changes(rows: Iterable[Signal]) -> Iterator[tuple[datetime, Told]]:
    """Yield each change of state in one plant's filled rows. A state that carries on is new in each hour."""
    was = State.NORMAL
    for (_, now), run in groupby(rows, lambda row: (clock.hour_of(row.at), told(row))):
        if now and (now.state or was):
            was = now.state
            yield next(run).at, now


@dataclass(frozen=True, slots=True)
class Difference:
    point: str
    sent: int
    ours: int

    @property
    def label(self) -> str:
        return POWERS[self.point]


def differences(row: Signal, computed: Mapping[str, int | None]) -> Iterator[Difference]:
    """Yield each target or allocation, in kW, that is both sent and computed, and is not the same."""
    for point in POWERS:
        sent, ours = getattr(row, point), computed[point]
        within = INC_TARGET_WITHIN_KW if point == "inc_target_kw" else SAME_WITHIN_KW
        if sent is not None and ours is not None and abs(sent - ours) > within:
            yield Difference(point, sent, ours)
