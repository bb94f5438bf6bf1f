"""The state that is shown and acted on: the control system's own where the feed carries it, else the computed one."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from portal.core import clock, codec
from portal.core.facts import ReserveSample
from portal.core.tariff import SAMPLE_GAP_MINUTES, Tariff
from windstate.rules import machine
from windstate.rules.machine import Change, Machine
from windstate.rules.states import State


@dataclass(frozen=True, slots=True)
class Step:
    at: datetime
    state: State
    computed: State
    is_event: bool  # False: only the computed cross-check moved
    reason: str


@dataclass(slots=True)
class Tracker:
    computed: Machine = field(default_factory=Machine)
    state: State = State.NORMAL
    entered_at: datetime | None = None
    told_at: datetime | None = None  # when a sample last carried the control system's state

    def feed(self, sample: ReserveSample, tariff: Tariff) -> list[Step]:
        if self.computed.is_late(sample):
            return []
        steps = self.tick(sample.at - sample.at.resolution, tariff)
        changes = self.computed.feed(sample, tariff)
        if sample.state is None:
            return steps + self._follow(sample.at, changes, tariff)
        self.told_at, told = sample.at, State(sample.state)
        # Orders end with the hour, so a state that carries on into the next one is a new event.
        if told is not self.state or (told is not State.NORMAL and not _same_hour(self.entered_at, sample.at)):
            return [*steps, self._enter(told, sample.at, "sent by the control system")]
        return steps + self._cross_check(changes)

    def tick(self, until: datetime, tariff: Tariff) -> list[Step]:
        steps: list[Step] = []
        while (settled := self.computed.settled_at) and (at := machine.next_clock_rule(settled, tariff)) <= until:
            quiet = self.state is self.computed.state is State.NORMAL
            at = until if quiet and not machine.within_gap(self.computed.sampled_at, at, tariff) else at
            changes = self.computed.tick(at, tariff)
            if machine.within_gap(self.told_at, at, tariff) or not self.told_at:
                steps += self._follow(at, changes, tariff)
            elif self.state is not State.NORMAL and (machine.is_top_of_hour(at) or self.state.is_curtail):
                steps.append(self._enter(State.NORMAL, at, "the clock rule, with the control system silent"))
            else:
                steps += self._cross_check(changes)
        if (lapse := self._lapse(tariff)) and lapse <= until:
            self.told_at = None
            steps.append(self._enter(self.computed.state, lapse, "computed, with the control system silent"))
        return steps

    def _lapse(self, tariff: Tariff) -> datetime | None:
        """Return when a state from the hour before gives way, unless the control system says that it carries on."""
        settled = self.computed.settled_at
        if self.state and self.told_at and settled and not _same_hour(self.entered_at, settled):
            return self.told_at + tariff.at(SAMPLE_GAP_MINUTES, clock.down(self.told_at)) * clock.MINUTE + clock.SECOND
        return None

    def due_at(self, tariff: Tariff) -> datetime | None:
        """Return when a clock rule can next change something. Ticking sooner would make a slow feed's samples late."""
        states, settled = (self.state, self.computed.state), self.computed.settled_at
        if not (settled and any(states)):
            return None
        if lapse := self._lapse(tariff):
            return lapse
        if any(state.is_curtail for state in states):
            return machine.next_clock_rule(settled, tariff)
        return clock.hour_of(settled) + clock.HOUR * clock.MINUTE

    def _follow(self, at: datetime, changes: list[Change], tariff: Tariff) -> list[Step]:
        if machine.within_gap(self.told_at, at, tariff):
            return self._cross_check(changes)
        self.told_at = None
        if not changes and self.state is not self.computed.state:
            return [self._enter(self.computed.state, at, "computed, as the feed no longer carries a state")]
        return [self._enter(change.state, change.at, change.reason) for change in changes]

    def _cross_check(self, changes: list[Change]) -> list[Step]:
        return [Step(change.at, self.state, change.state, False, change.reason) for change in changes]

    def _enter(self, state: State, at: datetime, reason: str) -> Step:
        self.state, self.entered_at = state, at
        return Step(at, state, self.computed.state, True, reason)

    @classmethod
    def restore(cls, data: codec.Json) -> Self:
        """Read back what `codec.plain(tracker)` wrote."""
        parsed: codec.Json = {"computed": Machine.restore(data["computed"]), "state": State(data["state"])}
        return cls(**codec.with_times(data, "entered_at", "told_at") | parsed)


def _same_hour(earlier: datetime | None, at: datetime) -> bool:
    return earlier is not None and clock.hour_of(earlier) == clock.hour_of(at)
