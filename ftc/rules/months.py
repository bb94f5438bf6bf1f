"""The episodes of a period, with their charges under the practice or under other readings of it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from ftc.rules import episodes
from ftc.rules.assessment import Assessment, Inputs, assess_all
from ftc.rules.billing import Interval
from ftc.rules.variants import FIVE_MINUTES, OF_JUDGING, Variant, rebilled, rejudged
from portal.core import clock
from portal.core.minute_range import MinuteRange

NOTHING = Decimal("0.00")
Charges = dict[tuple[str, int], Decimal]  # by resource and interval, for the intervals that have a charge


def minutes_of(month: date) -> MinuteRange:
    return MinuteRange(*map(clock.down, clock.pacific_month(month)))


@dataclass(frozen=True, slots=True)
class Judged:
    """An episode that reaches into a period. Only the intervals that start in the period count."""

    assessment: Assessment
    inputs: Inputs
    period: MinuteRange
    _rejudged: dict[frozenset[Variant], tuple[Assessment, Inputs]] = field(default_factory=dict)

    def intervals(self, variants: Collection[Variant] = ()) -> list[Interval]:
        if (of_judging := OF_JUDGING.intersection(variants)) not in self._rejudged:
            self._rejudged[of_judging] = rejudged(self.assessment, self.inputs, of_judging)
        every = rebilled(*self._rejudged[of_judging], variants).intervals
        return [each for each in every if self.period.start <= each.start < self.period.stop]


def judged(plants: Iterable[Inputs], period: MinuteRange) -> list[Judged]:
    """Assess each episode that reaches into the period, by plant and then by time."""
    found = []
    for whole in plants:
        # An order that is not released runs as far as the readings go, and those after the period cannot bear on it.
        plant = replace(
            whole, metered_until=whole.metered_until and min(whole.metered_until, clock.instant(period.stop))
        )
        frames = ((episode, episode.frame(plant.metered_until)) for episode in episodes.episodes(plant.orders))
        inside = [
            (episode, plant) for episode, frame in frames if frame.start < period.stop and frame.stop > period.start
        ]
        for assessment, near in assess_all(inside):
            # A five-minute average can reach beyond the episode's own readings.
            start, stop = assessment.frame.start - FIVE_MINUTES, assessment.frame.stop + FIVE_MINUTES
            found.append(
                Judged(assessment, replace(near, readings=plant.readings.overlapping(start * 60, stop * 60)), period)
            )
    return found


def charges(episodes: Sequence[Judged], variants: Collection[Variant] = ()) -> Charges:
    return {
        (each.assessment.resource, interval.start): interval.charge
        for each in episodes
        for interval in each.intervals(variants)
        if interval.charge
    }


def total(charges: Charges) -> Decimal:
    return sum(charges.values(), NOTHING)


def moved(before: Charges, after: Charges) -> list[tuple[str, int]]:
    """Return the resource and start of each interval whose charge differs."""
    return sorted(key for key in before.keys() | after.keys() if before.get(key) != after.get(key))
