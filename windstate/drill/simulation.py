"""A simulated hour. Its reserves, schedules and output are made up, and the real rules give its states and Limits."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from portal.core import clock, facts
from portal.core.facts import Channel, OrderKind, OrderStep, ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.demo import reserves
from windstate.drill.models import Script
from windstate.rules import limits, targets
from windstate.rules.targets import Plant
from windstate.rules.tracker import Tracker

STEP = 10  # seconds between samples, and between readings
# These are from the top of the hour.
STIRS, OPENS, CALL, RELEASE = (timedelta(minutes=minutes) for minutes in (3, 6, 8, 45))
EXCURSIONS: dict[str, reserves.Excursion] = {
    Script.LIMIT: reserves.LIMIT,
    Script.LIMIT_2: reserves.LIMIT_2,
    Script.CURTAIL: reserves.CURTAIL,
    Script.PHONED: ((0, 0),),
}
# These are percentages of a plant's capacity.
SCHEDULE, ALLOCATION, PHONED_LEVEL = 60, 5, 45
WIND_ERROR: dict[str, int] = {Script.LIMIT: 20, Script.LIMIT_2: 20, Script.CURTAIL: -20}
USUAL_CAPACITY_KW = 100_000
CUT_COMES_AFTER = timedelta(seconds=30)


@dataclass(frozen=True, slots=True)
class Habit:
    acks_after: timedelta
    moves_after: timedelta
    percent_a_minute: int


# Plants take these in turn. The first misses its deadline, the second does well, and the third only just makes it.
HABITS = (
    Habit(timedelta(minutes=4), timedelta(minutes=1), 1),
    Habit(timedelta(seconds=10), timedelta(seconds=30), 3),
    Habit(timedelta(seconds=20), timedelta(minutes=6), 5),
)


class Simulation:
    """The hour of `now`, as far as it has gone."""

    def __init__(self, script: str, now: datetime, tariff: Tariff) -> None:
        self.script, self.now, self.tariff, self.hour = script, now, tariff, clock.hour_of(now)
        top = clock.second_of(self.hour)
        self.seconds = np.arange(top - 3600, clock.second_of(now) + 1, STEP)
        excursion = reserves.starting(EXCURSIONS[script], top + STIRS.seconds)
        self.samples = [reserves.sample(second, excursion) for second in self.seconds.tolist()]
        self.tracker = Tracker()
        self.steps = [step for each in self.samples if each.at >= self.hour for step in self.tracker.feed(each, tariff)]

    def plant(self, real: facts.Resource, place: int, frame: MinuteRange) -> Plant:
        """Return a plant that has the real one's name, kind, size and link, and nothing else of it."""
        capacity = real.capacity_kw or USUAL_CAPACITY_KW
        allocation = _part(capacity, ALLOCATION)
        resource = replace(real, capacity_kw=capacity, inc_allocation_kw=allocation, dec_allocation_kw=allocation)
        step = facts.TagStep(clock.instant(frame.start), clock.instant(frame.stop), _part(capacity, SCHEDULE))
        tag = facts.Tag(f"BPAT_DRILL_{place + 1:07}_BPAT", real.name, (step,))
        error = WIND_ERROR.get(self.script, 0) if real.kind is ResourceKind.WIND else 0
        top = clock.second_of(self.hour)
        percent = (
            np.interp(self.seconds, [top, top + OPENS.seconds], [0, error]) + np.sin(self.seconds / 41 + place) / 5
        )
        kw = step.kw + percent * capacity / 100
        free = Plant(replace(resource, group=""), frame, self.tariff, [tag], readings=self._readings(kw))
        orders, habit = self._orders(free, capacity), habit_at(place)
        for order in (each for each in orders if each.kind is not OrderKind.CURTAILMENT):
            moves_at = clock.second_of(order.given_at + habit.moves_after)
            fall = (self.seconds - moves_at) / 60 * habit.percent_a_minute * capacity / 100
            held = np.maximum(np.interp(moves_at, self.seconds, kw) - fall, order.steps[0].kw - capacity / 100)
            kw = np.where((fall > 0) & (self.seconds < clock.second_of(order.stop)), np.minimum(kw, held), kw)
        return replace(free, orders=orders, readings=self._readings(kw))

    def signals(self, plant: Plant) -> list[facts.Signal]:
        """Return what the plant's link was sent at each change of state, and last."""
        changes = [(step.at, step.state) for step in self.steps] + [(self.samples[-1].at, self.tracker.state)]
        return [
            facts.Signal(plant.resource.name, at, state, dec_target_kw=limits.opening([plant], state, at)[0])
            for at, state in changes
        ]

    def _readings(self, kw: np.ndarray) -> Series:
        return Series(self.seconds - STEP, self.seconds, np.rint(kw).astype(np.int64))

    def _orders(self, plant: Plant, capacity: int) -> list[facts.Order]:
        name, kind = plant.resource.name, plant.resource.kind
        if self.script == Script.PHONED:
            asked = OrderKind.LOAD_SHED if kind is ResourceKind.LOAD else OrderKind.REDISPATCH_DOWN
            step = OrderStep(self.hour + CALL, self.hour + RELEASE, _part(capacity, PHONED_LEVEL))
            order = facts.Order("DRILL", name, asked, Channel.PHONE, step.start, (step,), facts.Cause.CONGESTION)
            return [order] if order.given_at <= self.now else []
        levels = [(step.at, step.state) for step in self.steps if step.state.is_level]
        if not levels or kind is not ResourceKind.WIND:
            return []
        if self.script != Script.CURTAIL:
            return limits.past([plant], levels)
        began_at, state = levels[0]
        at, found = began_at + CUT_COMES_AFTER, targets.inc_targets([plant.as_metered_at(began_at)], state, began_at)
        if not found or at > self.now:
            return []
        cut = OrderStep(at, self.hour + timedelta(hours=1), found[0].share_kw)
        more = facts.Cause.OCBR, at, plant.tags[0].tag_id
        return [facts.Order("DRILL", name, OrderKind.CURTAILMENT, Channel.ETAG, at, (cut,), *more)]


def habit_at(place: int) -> Habit:
    return HABITS[place % len(HABITS)]


def _part(capacity: int, percent: int) -> int:
    return capacity * percent // 100
