"""One owner's period of a resource, and the part of any fact that falls inside it."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from typing import Any

from portal.core import clock
from portal.core.facts import Dataset, Order, ProfileRow, Tag, Waiver
from portal.core.series import Series

_NEVER = datetime(2200, 1, 1, tzinfo=UTC)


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
        """Return this tenure's steps. An open step binds the owner at its start, and the next once it is released."""
        first, last = self.span
        steps = tuple(
            replace(step, start=max(step.start, first), stop=step.stop and min(step.stop, last))
            for step in order.steps
            if (self.overlaps(step.start, step.stop) if step.stop else self.holds(step.start))
        )
        return replace(order, steps=steps) if steps else None

    def part(self, dataset: Dataset, name: str) -> Dataset:
        """Return that resource's facts in this tenure. Terminations come whole, as their tags may be stored already."""
        tags = (self.tag(tag) for tag in dataset.tags.values() if tag.resource == name)
        meter = {key: self.series(series) for key, series in dataset.meter.items() if key[0] == name}
        targets = self.series(dataset.targets.get(name, Series.of()))
        part = Dataset(
            tags={tag.tag_id: tag for tag in tags if tag.steps},
            terminations=dataset.terminations,
            meter={key: series for key, series in meter.items() if series},
            targets={name: targets} if targets else {},
        )
        for table, rows in _owned_lists(dataset).items():
            _set_list(part, table, [piece for row in rows if row.resource == name and (piece := self._piece(row))])
        return part

    def _piece(self, row: Any) -> Any:
        """Return this tenure's part of a row, or None. Most rows belong to the owner at their `start` or `at`."""
        if isinstance(row, Order):
            return self.order(row)
        if isinstance(row, ProfileRow) and self.overlaps(row.start, row.stop):
            return replace(row, start=max(row.start, self.span[0]), stop=min(row.stop, self.span[1]))
        if isinstance(row, Waiver):  # it stays whole, because a waiver is known by its start and stop
            return row if self.overlaps(row.start, row.stop) else None
        return row if self.holds(row.start if hasattr(row, "start") else row.at) else None


def resources_in(dataset: Dataset) -> set[str]:
    """Return the resources that the dataset has dated facts for."""
    names = {row.resource for rows in _owned_lists(dataset).values() for row in rows}
    names |= {tag.resource for tag in dataset.tags.values()}
    return {*names, *dataset.targets, *(name for name, _ in dataset.meter)}


def without(dataset: Dataset, names: Collection[str]) -> Dataset:
    """Return the dataset without those resources' dated facts."""
    left = replace(
        dataset,
        tags={tag_id: tag for tag_id, tag in dataset.tags.items() if tag.resource not in names},
        meter={key: series for key, series in dataset.meter.items() if key[0] not in names},
        targets={name: series for name, series in dataset.targets.items() if name not in names},
        more=dict(dataset.more),
    )
    for table, rows in _owned_lists(dataset).items():
        _set_list(left, table, [row for row in rows if row.resource not in names])
    return left


def _owned_lists(dataset: Dataset) -> dict[str, list[Any]]:
    """Return each list of facts whose rows name a resource."""
    every = {field.name: getattr(dataset, field.name) for field in fields(dataset)} | dataset.more
    lists = {table: rows for table, rows in every.items() if rows and not isinstance(rows, dict)}
    return {table: rows for table, rows in lists.items() if hasattr(rows[0], "resource")}


def _set_list(dataset: Dataset, table: str, rows: list[Any]) -> None:
    if hasattr(dataset, table):
        setattr(dataset, table, rows)
    else:
        dataset.more[table] = rows
