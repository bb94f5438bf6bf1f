"""The state machine (DSO 216, III.B). Only samples and the two clock rules change it. It can be saved."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from portal.core import clock, codec
from portal.core import tariff as parameters
from portal.core.facts import Direction, ReserveSample
from portal.core.tariff import Tariff
from windstate.rules.states import State, direction_of, maximum, sign

BANDS = {
    "warning": parameters.WARNING_PERCENT,
    "level1": parameters.LEVEL1_PERCENT,
    "level2": parameters.LEVEL2_PERCENT,
}
BLACKOUTS = {Direction.INC: parameters.INC_BLACKOUT, Direction.DEC: parameters.DEC_BLACKOUT}


@dataclass(frozen=True, slots=True)
class Change:
    at: datetime
    state: State
    reason: str


def blacked_out(direction: Direction, at: datetime, tariff: Tariff) -> bool:
    minute = clock.down(at)
    return minute % clock.HOUR >= tariff.at(BLACKOUTS[direction], minute)


def next_clock_rule(after: datetime, tariff: Tariff) -> datetime:
    """The first :50 or :00 strictly after an instant."""
    minute = clock.down(after)
    hour = clock.floor_to(minute, clock.HOUR)
    curtail_end = hour + tariff.at(parameters.CURTAIL_END, minute)
    return clock.instant(curtail_end if curtail_end > minute else hour + clock.HOUR)


def is_top_of_hour(at: datetime) -> bool:
    return clock.down(at) % clock.HOUR == 0


def within_gap(earlier: datetime | None, at: datetime, tariff: Tariff) -> bool:
    return bool(earlier and at - earlier <= tariff.at(parameters.SAMPLE_GAP_MINUTES, clock.down(at)) * clock.MINUTE)


@dataclass(slots=True)
class Machine:
    state: State = State.NORMAL
    entered_at: datetime | None = None
    sampled_at: datetime | None = None
    settled_at: datetime | None = None  # everything up to this instant is decided
    runs: dict[str, datetime] = field(default_factory=dict)  # for each condition that the last sample met: since when

    def is_late(self, sample: ReserveSample) -> bool:
        return self.settled_at is not None and sample.at <= self.settled_at

    def feed(self, sample: ReserveSample, tariff: Tariff) -> list[Change]:
        """Take the next sample. A late or resent one changes nothing."""
        if self.is_late(sample):
            return []
        at = sample.at
        changes = self.tick(at - at.resolution, tariff)
        on_the_clock = self.settled_at is not None and next_clock_rule(self.settled_at, tariff) == at
        self._count(sample, tariff)
        self.settled_at = at
        by_clock = self._clock_rule(at, tariff) if on_the_clock else []
        if not self.runs:  # the clock rule restarted them, and this sample is their first
            self._count(sample, tariff)
        if on_the_clock and (by_clock or is_top_of_hour(at)):
            return changes + by_clock
        return changes + self._sample_rules(at, tariff)

    def tick(self, until: datetime, tariff: Tariff) -> list[Change]:
        """Apply the clock rules that fall up to and including an instant."""
        changes = []
        while self.settled_at and (at := next_clock_rule(self.settled_at, tariff)) <= until:
            changes += self._clock_rule(at, tariff)
            self.settled_at = at
            if self.state is State.NORMAL and not within_gap(self.sampled_at, at, tariff):
                # Nothing more can happen without a sample, however long the silence.
                self.settled_at = max(at, clock.instant(clock.floor_to(clock.down(until), clock.HOUR)))
        return changes

    def _count(self, sample: ReserveSample, tariff: Tariff) -> None:
        direction, minute = direction_of(sample), clock.down(sample.at)
        deployed, most = 100 * abs(sample.balancing_kw), maximum(sample)
        over = [f"{direction} {band}" for band, limit in BANDS.items() if deployed > most * tariff.at(limit, minute)]
        calm = [f"{each} calm" for each in Direction if f"{each} warning" not in over]
        unbroken = self.runs if within_gap(self.sampled_at, sample.at, tariff) else {}
        self.runs = {condition: unbroken.get(condition, sample.at) for condition in over + calm}
        self.sampled_at = sample.at

    def _held(self, direction: Direction, band: str, at: datetime, tariff: Tariff) -> bool:
        since = self.runs.get(f"{direction} {band}")
        if not (since and self.sampled_at and within_gap(self.sampled_at, at, tariff)):
            return False
        return (self.sampled_at - since) // at.resolution >= tariff.at(parameters.HOLD_SECONDS, clock.down(at)) * 10**6

    def _clock_rule(self, at: datetime, tariff: Tariff) -> list[Change]:
        if not is_top_of_hour(at):
            return self._reset(at, "a Curtail level ends before the ramp") if self.state.is_curtail else []
        for direction in Direction:
            if self._held(direction, "level1", at, tariff):
                reason = f"{_over(direction, 'level1', at, tariff)} at the top of the hour"
                return self._enter(State(2 * sign(direction)), at, reason)
        return self._reset(at, "the top of the hour") if self.state is not State.NORMAL else []

    def _sample_rules(self, at: datetime, tariff: Tariff) -> list[Change]:
        state = self.state
        if state.is_level and self.entered_at:
            if at - self.entered_at < tariff.at(parameters.LEVEL_MINUTES, clock.down(at)) * clock.MINUTE:
                return []
            opposite = Direction.INC if state.is_limit else Direction.DEC
            moves = [(opposite, "level1", State(2 * sign(opposite))), (state.direction, "level2", state.next_level)]
        else:
            moves = [(direction, "level1", State(2 * sign(direction))) for direction in Direction]
            moves += [(direction, "warning", State(sign(direction))) for direction in Direction]
        for direction, band, to in moves:
            if (
                to
                and self._held(direction, band, at, tariff)
                and not (to.is_level and blacked_out(direction, at, tariff))
            ):
                return self._enter(to, at, _over(direction, band, at, tariff)) if to is not state else []
        if abs(state) == 1 and self._held(state.direction, "calm", at, tariff):
            return self._enter(State.NORMAL, at, f"{state.direction.upper()} reserves are calm again")
        return []

    def _reset(self, at: datetime, reason: str) -> list[Change]:
        self.runs = {}
        return self._enter(State.NORMAL, at, reason)

    def _enter(self, state: State, at: datetime, reason: str) -> list[Change]:
        self.state, self.entered_at = state, at
        return [Change(at, state, reason)]

    @classmethod
    def restore(cls, data: codec.Json) -> Self:
        """From `codec.plain(machine)`."""
        runs = {condition: datetime.fromisoformat(since) for condition, since in data["runs"].items()}
        parsed: codec.Json = {"state": State(data["state"]), "runs": runs}
        return cls(**codec.with_times(data, "entered_at", "sampled_at", "settled_at") | parsed)


def _over(direction: Direction, band: str, at: datetime, tariff: Tariff) -> str:
    return f"{direction.upper()} reserves held over {tariff.at(BANDS[band], clock.down(at))}%"


def replay(samples: Iterable[ReserveSample], tariff: Tariff) -> Iterator[Change]:
    """From Normal at the first sample to the last sample."""
    machine = Machine()
    for sample in samples:
        yield from machine.feed(sample, tariff)
