"""One owner's period of a resource, and the part of any fact that falls inside it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from portal.core import clock
from portal.core.facts import Dataset, Order, Tag
from portal.core.series import Series

_NEVER = datetime(2200, 1, 1, tzinfo=UTC)
_LISTS = ("orders", "allocations", "supplemental", "acks", "waivers", "deviation_waivers", "bills")


@dataclass(frozen=True, slots=True)
class Tenure:
    start: datetime | None = None  # None: it was the first owner
    stop: datetime | None = None  # None: it is the present one

    def __str__(self) -> str:
        ends = (("from", self.start), ("before", self.stop))
        return " and ".join(f"{word} {clock.day_text(clock.pacific_date(at))}" for word, at in ends if at)

    @property
    def span(self) -> clock.Span:
        return self.start or clock.EPOCH, self.stop or _NEVER

    def holds(self, at: datetime) -> bool:
        return self.span[0] <= at < self.span[1]

    def ends_by(self, at: datetime) -> bool:
        return self.span[1] <= at

    def series(self, series: Series) -> Series:
        return series.clipped(*map(clock.second_of, self.span))

    def overlaps(self, start: datetime, stop: datetime) -> bool:
        return start < self.span[1] and stop > self.span[0]

    def tag(self, tag: Tag) -> Tag:
        first, last = self.span
        inside = (step for step in tag.steps if self.overlaps(step.start, step.stop))
        return replace(tag, steps=tuple(replace(s, start=max(s.start, first), stop=min(s.stop, last)) for s in inside))

    def order(self, order: Order) -> Order | None:
        """A step with no stop is for the owner at its start. The next one is bound once a release says for how long."""
        first, last = self.span
        steps = tuple(
            replace(step, start=max(step.start, first), stop=step.stop and min(step.stop, last))
            for step in order.steps
            if (self.overlaps(step.start, step.stop) if step.stop else self.holds(step.start))
        )
        return replace(order, steps=steps) if steps else None

    def part(self, dataset: Dataset, name: str) -> Dataset:
        """That resource's facts in this tenure. Terminations come whole, as their tags may be stored already."""
        its = {table: [row for row in getattr(dataset, table) if row.resource == name] for table in _LISTS}
        tags = (self.tag(tag) for tag in dataset.tags.values() if tag.resource == name)
        meter = {key: self.series(series) for key, series in dataset.meter.items() if key[0] == name}
        targets = self.series(dataset.targets.get(name, Series.of()))
        return Dataset(
            tags={tag.tag_id: tag for tag in tags if tag.steps},
            terminations=dataset.terminations,
            orders=[piece for order in its["orders"] if (piece := self.order(order))],
            meter={key: series for key, series in meter.items() if series},
            targets={name: targets} if targets else {},
            allocations=[row for row in its["allocations"] if self.holds(row.start)],
            supplemental=[row for row in its["supplemental"] if self.holds(row.start)],
            acks=[row for row in its["acks"] if self.holds(row.at)],
            # Whole, because a waiver is known by its start and stop.
            waivers=[row for row in its["waivers"] if self.overlaps(row.start, row.stop)],
            deviation_waivers=[row for row in its["deviation_waivers"] if self.overlaps(row.start, row.stop)],
            bills=[row for row in its["bills"] if self.holds(row.start)],
        )


def resources_in(dataset: Dataset) -> set[str]:
    """Those that it has dated facts for."""
    names = {row.resource for table in _LISTS for row in getattr(dataset, table)}
    names |= {tag.resource for tag in dataset.tags.values()}
    return {*names, *dataset.targets, *(name for name, _ in dataset.meter)}


def without(dataset: Dataset, names: Collection[str]) -> Dataset:
    """All but those resources' dated facts."""
    left = replace(
        dataset,
        tags={tag_id: tag for tag_id, tag in dataset.tags.items() if tag.resource not in names},
        meter={key: series for key, series in dataset.meter.items() if key[0] not in names},
        targets={name: series for name, series in dataset.targets.items() if name not in names},
    )
    for table in _LISTS:
        setattr(left, table, [row for row in getattr(dataset, table) if row.resource not in names])
    return left
