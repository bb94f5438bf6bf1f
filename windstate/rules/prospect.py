"""What a Warning holds for a plant: its target if Level 1 began now, and which way reserves are moving."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from portal.core import units
from portal.core.facts import Direction, ReserveSample
from windstate.rules import states

DRIFT_SPAN, SHORTEST_DRIFT = timedelta(minutes=5), timedelta(minutes=1)
STEADY_POINTS = 1  # a smaller change in the percentage is not called a movement


@dataclass(frozen=True, slots=True)
class Drift:
    """The percentage of one direction's reserves that was deployed some minutes ago, and that is deployed now."""

    direction: Direction
    before: Decimal
    percent: Decimal
    minutes: int

    @property
    def moving(self) -> str:
        change = self.percent - self.before
        return "steady" if abs(change) < STEADY_POINTS else "rising" if change > 0 else "easing"

    @property
    def sentence(self) -> str:
        span, name = units.counted(self.minutes, "minute"), f"{self.direction.upper()} reserves deployed"
        if self.moving == "steady":
            return f"{name} are steady at {self.percent}% over {span}."
        return f"{name} are {self.moving}: from {self.before}% to {self.percent}% in {span}."


def drift(samples: Sequence[ReserveSample], direction: Direction) -> Drift | None:
    """Compare the first of the last `DRIFT_SPAN`'s samples with the last. This is a measurement, not a forecast."""
    if not samples or (span := samples[-1].at - samples[0].at) < SHORTEST_DRIFT:
        return None
    before, percent = (
        units.rounded(states.percent(each) * (states.direction_of(each) is direction), 1)
        for each in (samples[0], samples[-1])
    )
    return Drift(direction, before, percent, round(span / timedelta(minutes=1)))


@dataclass(frozen=True, slots=True)
class Prospect:
    direction: Direction
    target_kw: int | None
    kw: int | None  # what the target would bear on: generation under a Limit, and the schedule under a Curtail level
    drift: Drift | None

    @property
    def over_kw(self) -> int | None:
        return None if self.kw is None or self.target_kw is None else self.kw - self.target_kw

    @property
    def sentence(self) -> str:
        return f"{self.target_text} {self.drift_text}"

    @property
    def drift_text(self) -> str:
        return self.drift.sentence if self.drift else "Which way reserves are moving is not known."

    @property
    def target_text(self) -> str:
        is_limit, over = self.direction is Direction.DEC, self.over_kw
        if self.target_kw is None:
            return f"Your target under a {'Limit' if is_limit else 'Curtail level'} is not known here."
        step = "A Limit now would hold you to" if is_limit else "A Curtail level now would hold your tags to"
        if over is None:
            where = "There is no recent reading to compare" if is_limit else "Your schedule is not known"
        else:
            gap = (
                f"{units.live_mw_up(over)} over" if over > 0 else f"{units.live_mw_down(-over)} under" if over else "at"
            )
            where = f"{'You' if is_limit else 'They'} are {gap} that"
        return f"{step} {units.live_mw_down(self.target_kw)}. {where}."
