"""The state machine (DSO 216, III.B). Only samples and the two clock rules change it. It can be saved."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Self

from portal.core import clock, codec
from portal.core import tariff as parameters
from portal.core.facts import Direction, ReserveSample
from portal.core.tariff import Tariff
from windstate.rules.states import State, direction_of, percent, sign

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


def bands_over(sample: ReserveSample, tariff: Tariff) -> list[str]:
    """Return the bands whose percentage the reserves deployed are strictly over (III.A).

    >>> [bands_over(ReserveSample(clock.EPOCH, kw, 1000, 1000), Tariff()) for kw in (850, 851, -901)]
    [[], ['warning'], ['warning', 'level1']]
    """
    deployed, minute = percent(sample), clock.down(sample.at)
    return [band for band, limit in BANDS.items() if deployed > tariff.at(limit, minute)]


def is_held(run: timedelta, at: datetime, tariff: Tariff) -> bool:
    """Return whether a run of samples that spans that long, from first to latest, holds its condition (III.B.1).

    >>> [is_held(timedelta(seconds=seconds), clock.EPOCH, Tariff()) for seconds in (29, 30)]
    [False, True]
    """
    return run // run.resolution >= tariff.at(parameters.HOLD_SECONDS, clock.down(at)) * 10**6


def must_stay(entered_at: datetime, at: datetime, tariff: Tariff) -> bool:
    """Return whether a Level is still in its first ten minutes, in which no sample changes it (III.B.2).

    >>> [must_stay(clock.instant(5), clock.instant(minute), Tariff()) for minute in (14, 15)]
    [True, False]
    """
    return at - entered_at < tariff.at(parameters.LEVEL_MINUTES, clock.down(at)) * clock.MINUTE


def moves(state: State) -> list[tuple[Direction, str, State]]:
    """Return the moves from a state, first choice first: a direction, the band to be held, and the new state.

    Level 1 always comes before Level 2 (III.B.3), and a Level gives way only to the opposite one (III.B.4).

    >>> [(band, to.label) for _, band, to in moves(State.LIMIT_1)]
    [('level1', 'Curtail Level 1'), ('level2', 'Limit Level 2')]
    """
    level1 = [(direction, "level1", State(2 * sign(direction))) for direction in Direction]
    if not state.is_level:
        return level1 + [(direction, "warning", State(sign(direction))) for direction in Direction]
    opposite = [move for move in level1 if move[0] is not state.direction]
    return [*opposite, (state.direction, "level2", state.next_level)] if state.next_level else opposite


def blacked_out(direction: Direction, at: datetime, tariff: Tariff) -> bool:
    """Return whether it is too late in the hour for a Level to start in that direction (III.B.6 and III.B.7).

    >>> [blacked_out(direction, clock.instant(45), Tariff()) for direction in (Direction.INC, Direction.DEC)]
    [True, False]
    """
    minute = clock.down(at)
    return minute % clock.HOUR >= tariff.at(BLACKOUTS[direction], minute)


def next_clock_rule(after: datetime, tariff: Tariff) -> datetime:
    """Return the first :50 or :00 strictly after an instant, when the clock can end a state (III.B.5).

    >>> [f"{next_clock_rule(clock.instant(minute), Tariff()):%H:%M}" for minute in (49, 50)]
    ['00:50', '01:00']
    """
    minute = clock.down(after)
    hour = clock.floor_to(minute, clock.HOUR)
    curtail_end = hour + tariff.at(parameters.CURTAIL_END, minute)
    return clock.instant(curtail_end if curtail_end > minute else hour + clock.HOUR)


def is_top_of_hour(at: datetime) -> bool:
    return clock.down(at) % clock.HOUR == 0


def within_gap(earlier: datetime | None, at: datetime, tariff: Tariff) -> bool:
    """Return whether a sample at `earlier` is recent enough at `at` for its runs to go on (a ruling).

    >>> [within_gap(clock.EPOCH, clock.instant(minute), Tariff()) for minute in (5, 6)]
    [True, False]
    """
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
        over = [f"{direction_of(sample)} {band}" for band in bands_over(sample, tariff)]
        calm = [f"{each} calm" for each in Direction if f"{each} warning" not in over]
        unbroken = self.runs if within_gap(self.sampled_at, sample.at, tariff) else {}
        self.runs = {condition: unbroken.get(condition, sample.at) for condition in over + calm}
        self.sampled_at = sample.at

    def _held(self, direction: Direction, band: str, at: datetime, tariff: Tariff) -> bool:
        since = self.runs.get(f"{direction} {band}")
        if not (since and self.sampled_at and within_gap(self.sampled_at, at, tariff)):
            return False
        return is_held(self.sampled_at - since, at, tariff)

    def _clock_rule(self, at: datetime, tariff: Tariff) -> list[Change]:
        """End a Curtail level at :50 (III.B.8). At :00, go to a Level 1 that is held, or to Normal (III.B.9)."""
        if not is_top_of_hour(at):
            return self._reset(at, "a Curtail level ends before the ramp") if self.state.is_curtail else []
        for direction in Direction:
            if self._held(direction, "level1", at, tariff):
                reason = f"{_over(direction, 'level1', at, tariff)} at the top of the hour"
                return self._enter(State(2 * sign(direction)), at, reason)
        return self._reset(at, "the top of the hour") if self.state is not State.NORMAL else []

    def _sample_rules(self, at: datetime, tariff: Tariff) -> list[Change]:
        state = self.state
        if state.is_level and self.entered_at and must_stay(self.entered_at, at, tariff):
            return []
        for direction, band, to in moves(state if self.entered_at else State.NORMAL):
            if self._held(direction, band, at, tariff) and not (to.is_level and blacked_out(direction, at, tariff)):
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
        """Read back what `codec.plain(machine)` wrote."""
        runs = {condition: datetime.fromisoformat(since) for condition, since in data["runs"].items()}
        parsed: codec.Json = {"state": State(data["state"]), "runs": runs}
        return cls(**codec.with_times(data, "entered_at", "sampled_at", "settled_at") | parsed)


def _over(direction: Direction, band: str, at: datetime, tariff: Tariff) -> str:
    return f"{direction.upper()} reserves held over {tariff.at(BANDS[band], clock.down(at))}%"


def replay(samples: Iterable[ReserveSample], tariff: Tariff) -> Iterator[Change]:
    """Yield each change of state, starting in Normal at the first sample and ending at the last (III.B).

    >>> samples = [ReserveSample(clock.at_second(second), -950, 1000, 1000) for second in range(0, 60, 10)]
    >>> [(change.at.second, change.state.label) for change in replay(samples, Tariff())]
    [(30, 'Limit Level 1')]
    """
    machine = Machine()
    for sample in samples:
        yield from machine.feed(sample, tariff)
