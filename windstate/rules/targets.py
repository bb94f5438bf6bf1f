"""DEC and INC targets, a group's shares, and each tag's expected cut (DSO 216, III.A)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from portal.core import clock, facts, schedules, units
from portal.core.clock import Bools, Ints
from portal.core.facts import Direction
from portal.core.guidance import FRESH as FRESH
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import CURTAIL_CUTS_TAGS, Tariff
from windstate.rules.states import State


@dataclass(frozen=True, slots=True)
class Reading:
    kw: int
    until: datetime


@dataclass(slots=True, eq=False)
class Plant:
    """One resource's facts over a frame of whole hours."""

    resource: facts.Resource
    frame: MinuteRange
    tariff: Tariff
    tags: Sequence[facts.Tag] = ()
    orders: Sequence[facts.Order] = ()
    readings: Series = field(default_factory=Series.of)
    allocations: Sequence[facts.Allocation] = ()  # in time order
    supplemental: Sequence[facts.Supplemental] = ()  # its own, and any group's
    tag_kw: dict[str, Ints] = field(init=False)
    schedule: Ints = field(init=False)  # the flat tag sum after curtailments
    tagged: Bools = field(init=False)  # an approved tag step spans the minute, so its schedule is known

    def __post_init__(self) -> None:
        every = schedules.after_curtailments(self.tags, self.orders, self.frame, self.tariff)
        self.tag_kw = {each.tag.tag_id: each.energy - each.cut for each in sorted(every, key=lambda e: e.tag.tag_id)}
        self.schedule = sum(self.tag_kw.values(), np.zeros(len(self.frame), np.int64))
        self.tagged = np.zeros(len(self.frame), np.bool_)
        for step in (step for tag in self.tags for step in tag.steps if step.status is facts.RequestStatus.APPROVED):
            self.tagged[self.frame.whole_minutes(step.start, step.stop)] = True

    def as_known_at(self, at: datetime) -> "Plant":
        """Return the plant without what was submitted, given or metered later."""
        return replace(
            self.as_metered_at(at),
            tags=[tag.as_known_at(at) for tag in self.tags],
            orders=[order for order in self.orders if order.given_at <= at],
        )

    def as_metered_at(self, at: datetime) -> "Plant":
        """Return the plant with only the readings that had ended by then."""
        then = copy(self)  # not `replace`, which would work the schedule out again
        then.readings = self.readings.take(self.readings.stop <= clock.second_of(at))
        return then

    def alone(self) -> "Plant":
        """Return the plant without the Supplemental Service that its group has bought."""
        apart = copy(self)
        apart.supplemental = [each for each in self.supplemental if each.resource]
        return apart

    def scheduled(self, at: datetime) -> int:
        return int(self.schedule[clock.down(at) - self.frame.start])

    def known_schedule(self, at: datetime) -> int | None:
        return self.scheduled(at) if self.tagged[clock.down(at) - self.frame.start] else None

    def last_reading(self, at: datetime) -> Reading | None:
        index = int(np.searchsorted(self.readings.start, clock.second_of(at), "right")) - 1
        if index < 0:
            return None
        start, stop = (clock.at_second(edge[index]) for edge in (self.readings.start, self.readings.stop))
        # A reading that claims time still to come is only as new as its start.
        return Reading(int(self.readings.value[index]), stop if stop <= at else start)

    def generation(self, at: datetime) -> int | None:
        """Return the last reading's kW, or None if it is not recent (a ruling)."""
        reading = self.last_reading(at)
        return reading.kw if reading and at - reading.until <= FRESH else None

    def allocation(self, direction: Direction, at: datetime) -> int | None:
        inc, dec = self.resource.inc_allocation_kw, self.resource.dec_allocation_kw
        for each in self.allocations:
            inc, dec = (each.inc_kw, each.dec_kw) if each.start <= at else (inc, dec)
        return inc if direction is Direction.INC else dec

    def group(self, at: datetime) -> str:
        dated = [each.group for each in self.allocations if each.start <= at and each.group is not None]
        return dated[-1] if dated else self.resource.group

    def bought(self, direction: Direction, at: datetime, *, by_group: bool = False) -> int:
        buyer = ("", self.group(at)) if by_group else (self.resource.name, "")
        return sum(
            each.kw
            for each in self.supplemental
            if (each.resource, each.group) == buyer and each.direction is direction and each.start <= at < each.stop
        )

    def margin(self, direction: Direction, at: datetime, state: State) -> int:
        """Return the plant's `margin` in kW, from its allocation and its own Supplemental Service."""
        return margin(direction, state, self.allocation(direction, at) or 0, self.bought(direction, at))

    def lacks(self, direction: Direction, at: datetime, state: State) -> list[str]:
        """Name each fact that the plant's target in that direction needs, and that is not known."""
        needs = {}
        # A lone plant's INC target does not rest on its schedule, but a group's shares do.
        if direction is Direction.DEC or self.group(at):
            needs["tag"] = self.known_schedule(at)
        if _uses_allocation(direction, state):
            needs[f"{direction.upper()} allocation"] = self.allocation(direction, at)
        if direction is Direction.INC:
            needs["recent reading"] = self.generation(at)
        return [name for name, value in needs.items() if value is None]


def _uses_allocation(direction: Direction, state: State) -> bool:
    return not (abs(state) > 2 and state.direction is direction)


def margin(direction: Direction, state: State, allocation: int, supplemental: int) -> int:
    """Return the kW that a target adds to the schedule (DEC) or to generation (INC) (III.A).

    It is the allocation plus Supplemental Service. Level 2 takes away the allocation in its own direction.

    >>> [margin(Direction.DEC, state, 20_000, 5_000) for state in (State.LIMIT_1, State.LIMIT_2, State.CURTAIL_2_1)]
    [25000, 5000, 25000]
    """
    return allocation + supplemental if _uses_allocation(direction, state) else supplemental


def dec_shares(total: int, own: list[int], scheduled: list[int], output: list[int]) -> list[int]:
    """Share a group's DEC target among its members, given each one's own target, all in kW (a ruling).

    A cut is shared by each member's output above its schedule, and room by each member's room below its own target.

    >>> dec_shares(240, own=[120, 120], scheduled=[100, 100], output=[160, 120])
    [130, 110]
    """
    if sum(output) > total:
        over = [max(kw - schedule, 0) for kw, schedule in zip(output, scheduled, strict=True)]
        return [kw - cut for kw, cut in zip(output, units.apportion(sum(output) - total, over), strict=True)]
    room = [max(target - kw, 0) for target, kw in zip(own, output, strict=True)]
    return _add(output, total - sum(output), room)


def expected_cuts(total: int, scheduled: list[int], output: list[int]) -> list[int]:
    """Return each member's cut in kW: the schedule above the INC target, shared by their shortfalls (III.A.6).

    >>> expected_cuts(160, scheduled=[100, 100], output=[55, 85])
    [30, 10]
    """
    under = [max(schedule - kw, 0) for schedule, kw in zip(scheduled, output, strict=True)]
    return units.apportion(max(sum(scheduled) - total, 0), under)


@dataclass(frozen=True, slots=True)
class Target:
    kw: int  # the plant's own, or its group's
    share_kw: int  # the plant's part of that
    cuts: dict[str, int] = field(default_factory=dict)  # for an INC target: the kW that each tag would lose


def pools(plants: Iterable[Plant], at: datetime) -> list[list[Plant]]:
    """Group the wind plants by the target that they share: a netted or CSGI group together, and any other alone."""
    found = defaultdict(list)
    for plant in sorted(plants, key=lambda plant: plant.resource.name):
        if plant.resource.kind is facts.ResourceKind.WIND:
            found[plant.group(at), "" if plant.group(at) else plant.resource.name].append(plant)
    return list(found.values())


def is_known(pool: Sequence[Plant], direction: Direction, state: State, at: datetime) -> bool:
    """Return whether the target is known. What one member of a group lacks makes it unknown for all (a ruling)."""
    return not any(plant.lacks(direction, at, state) for plant in pool)


def dec_targets(
    pool: Sequence[Plant], state: State, at: datetime, metered_at: datetime | None = None
) -> list[Target] | None:
    """Return each member's DEC target in kW, which is schedule plus `margin`, or None if unknown (III.A.3 and 4).

    The shares add up to the target, and rest on generation at `metered_at`.

    >>> [dec_targets([example_plant()], state, clock.instant(1))[0].kw for state in (State.LIMIT_1, State.LIMIT_2)]
    [120000, 100000]
    """
    if not is_known(pool, Direction.DEC, state, at):
        return None
    own = [plant.scheduled(at) + plant.margin(Direction.DEC, at, state) for plant in pool]
    total = sum(own) + pool[0].bought(Direction.DEC, at, by_group=True)
    output = [max(kw, 0) for plant in pool if (kw := plant.generation(metered_at or at)) is not None]
    if len(output) < len(pool):
        shares = _add(own, total - sum(own), [1] * len(pool))
    else:
        shares = dec_shares(total, own, [plant.scheduled(at) for plant in pool], output)
    return [Target(total, share) for share in shares]


def inc_targets(pool: Sequence[Plant], state: State, at: datetime) -> list[Target] | None:
    """Return each member's INC target in kW, which is generation plus `margin`, or None if unknown (III.A.6 to 9).

    >>> inc_targets([example_plant()], State.CURTAIL_1, clock.instant(1))
    [Target(kw=80000, share_kw=80000, cuts={'T': 20000})]
    """
    if not is_known(pool, Direction.INC, state, at):
        return None
    output = [max(kw, 0) for plant in pool if (kw := plant.generation(at)) is not None]
    own = [kw + plant.margin(Direction.INC, at, state) for plant, kw in zip(pool, output, strict=True)]
    total = sum(own) + pool[0].bought(Direction.INC, at, by_group=True)
    scheduled = [plant.scheduled(at) for plant in pool]
    cuts = expected_cuts(total, scheduled, output)
    left = [schedule - cut for schedule, cut in zip(scheduled, cuts, strict=True)]
    shares = _add(left, total - sum(left), [max(target - kw, 0) for target, kw in zip(own, left, strict=True)])
    return [
        Target(total, share, cuts_by_tag(plant, cut, at)) for plant, share, cut in zip(pool, shares, cuts, strict=True)
    ]


def cuts_to_come(plant: Plant, frozen: Target, at: datetime) -> dict[str, int]:
    """Return what is left of each tag's expected cut, after the curtailments and reductions that have come."""
    sizes = [_lowest(plant, tag_id, at) for tag_id in frozen.cuts]
    left = sum(sizes) - frozen.share_kw
    if left >= sum(frozen.cuts.values()):
        return frozen.cuts
    # The cuts are in proportion to the tags' MW, and so is what each tag keeps.
    kept = units.apportion(frozen.share_kw, list(frozen.cuts.values()))
    cuts = units.apportion(max(left, 0), [max(size - kw, 0) for size, kw in zip(sizes, kept, strict=True)])
    return {tag_id: kw for tag_id, kw in zip(frozen.cuts, cuts, strict=True) if kw}


def _lowest(plant: Plant, tag_id: str, at: datetime) -> int:
    """Return the tag's MW now or, if that is lower, the level of a curtailment that takes effect later in the hour."""
    if tag_id not in plant.tag_kw:
        return 0
    top = clock.hour_of(at) + clock.HOUR * clock.MINUTE
    steps = (step for order in plant.orders if order.tag_id == tag_id for step in order.steps)
    coming = (step.kw for step in steps if step.start < top and (step.stop or top) > at)
    return min([int(plant.tag_kw[tag_id][clock.down(at) - plant.frame.start]), *coming])


def _add(bases: list[int], extra: int, weights: list[int]) -> list[int]:
    return [base + share for base, share in zip(bases, units.apportion(extra, weights), strict=True)]


def cuts_by_tag(plant: Plant, cut: int, at: datetime) -> dict[str, int]:
    """Spread a plant's cut, in kW, over its tags in proportion to their MW (a ruling)."""
    if not plant.tariff.at(CURTAIL_CUTS_TAGS, clock.down(at)):
        return {}
    sizes = {tag_id: int(kw[clock.down(at) - plant.frame.start]) for tag_id, kw in plant.tag_kw.items()}
    return {tag_id: kw for tag_id, kw in zip(sizes, units.apportion(cut, list(sizes.values())), strict=True) if kw}


def example_plant() -> Plant:
    """Return the examples' plant: it schedules 100 MW, makes 70, and is allocated 10 MW of INC and 20 of DEC."""
    resource = facts.Resource("Plant", "Customer", facts.ResourceKind.WIND, None, None, 10_000, 20_000)
    tag = facts.Tag("T", "Plant", (facts.TagStep(clock.instant(0), clock.instant(60), 100_000),))
    return Plant(resource, MinuteRange(0, 60), Tariff(), [tag], readings=Series.of([(0, 60, 70_000)]))
