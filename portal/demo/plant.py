"""One simulated resource: its natural output and its schedule, which a story can then bend."""

from dataclasses import dataclass, field, replace

import numpy as np

from portal.core import clock, facts
from portal.core.clock import Ints
from portal.core.facts import Cause, Channel, OrderKind
from portal.core.minute_range import MinuteRange
from portal.core.series import Series, overlay
from portal.core.units import NONE
from portal.demo import fleet


@dataclass
class Plant:
    """A simulated plant. Stories give it minutes from `self.hour`, and power as a percentage of capacity."""

    resource: facts.Resource
    frame: MinuteRange
    dataset: facts.Dataset
    hour: int = 0
    kw: Ints = field(init=False)
    scheduled: Ints = field(init=False)  # for each hour

    def __post_init__(self) -> None:
        self.random = np.random.default_rng(fleet.seed_of(self.resource))
        hours = len(self.frame) // clock.HOUR
        self.scheduled = np.array(
            [fleet.scheduled_kw(self.resource, hour) for hour in self.frame.minutes[:: clock.HOUR].tolist()]
        )
        self.kw = self._noisy(np.interp(np.arange(len(self.frame)), np.arange(hours) * 60 + 30, self.scheduled))
        self.fine: list[Series] = []

    def percent(self, share: float | np.ndarray) -> Ints:
        return np.asarray(np.multiply(share, (self.resource.capacity_kw or 0) / 100), np.int64)

    def tag_id(self, minute: int = 0, series: int = 0) -> str:
        return fleet.tag_id(self.resource, self.hour + minute, series)

    def schedule(self, share: float) -> None:
        """Hold the schedule and the output flat around the story."""
        first = (self.hour - self.frame.start) // clock.HOUR
        self.scheduled[first - 1 : first + 4] = self.percent(share)
        self.runs((-60, share), (240, share))

    def runs(self, *points: tuple[int, float]) -> None:
        """Follow straight lines between (minute, percentage) points."""
        minutes = np.arange(points[0][0], points[-1][0])
        shares = np.interp(minutes, [point[0] for point in points], [point[1] for point in points])
        self.kw[minutes + self.hour - self.frame.start] = self._noisy(self.percent(shares))

    def deviates(self, hours: int, share: float) -> None:
        """Run that far from the schedule for whole hours."""
        first = self.hour - self.frame.start
        self.kw[first : first + hours * clock.HOUR] += self.percent(share)

    def loses_readings(self, start: int, stop: int) -> None:
        self.kw[self.hour - self.frame.start + start : self.hour - self.frame.start + stop] = NONE

    def meters_every_two_seconds(self, start: int, stop: int, swing: float) -> None:
        seconds = (self.hour + start) * 60 + np.arange(0, (stop - start) * 60, 2)
        wobble = swing * np.sin(seconds / 9) + self.random.normal(0, swing / 3, len(seconds))
        self.fine.append(Series(seconds, seconds + 2, self.kw[seconds // 60 - self.frame.start] + self.percent(wobble)))

    def order(
        self, kind: OrderKind, cause: Cause, channel: Channel, given: int, *steps: tuple[int, int, float]
    ) -> None:
        given_at, curtails = clock.instant(self.hour + given), kind is OrderKind.CURTAILMENT
        self.dataset.orders.append(
            facts.Order(
                order_id=f"SIM-{1001 + len(self.dataset.orders)}",
                resource=self.resource.name,
                kind=kind,
                channel=channel,
                cause=cause,
                issued_at=given_at,
                approved_at=given_at if curtails else None,
                tag_id=self.tag_id() if curtails else "",
                issuer="BPAT",
                steps=tuple(
                    facts.OrderStep(*self._span(start, stop), int(self.percent(share))) for start, stop, share in steps
                ),
            )
        )

    def curtail(self, cause: Cause, approved: int, *steps: tuple[int, int, float]) -> None:
        self.order(OrderKind.CURTAILMENT, cause, Channel.ETAG, approved, *steps)

    def replaces(self, submitted: int, start: int, stop: int, share: float) -> None:
        reason = f"Replaces {self.tag_id().split('_')[2]}"
        step = facts.TagStep(
            *self._span(start, stop), int(self.percent(share)), clock.instant(self.hour + submitted), reason=reason
        )
        self._add(self.tag_id(series=1), step)

    def terminates(self, submitted: int, start: int) -> None:
        self.dataset.terminations[self.tag_id()] = facts.Termination(*self._span(submitted, start))

    def finish(self) -> None:
        """Put the resource, its hourly tags and its readings in the dataset."""
        self.dataset.resources[self.resource.name] = self.resource
        for index, kw in enumerate(self.scheduled.tolist()):
            self.hour = self.frame.start + index * clock.HOUR
            self._add(self.tag_id(), facts.TagStep(*self._span(0, clock.HOUR), kw))
        readings = Series(self.frame.minutes * 60, self.frame.minutes * 60 + 60, self.kw).take(self.kw != NONE)
        for fine in self.fine:
            readings = overlay(readings, fine).merged
        self.dataset.meter[self.resource.name, facts.MeterSource.BPA] = readings

    def _add(self, tag_id: str, step: facts.TagStep) -> None:
        tag = self.dataset.tags.get(tag_id, facts.Tag(tag_id, self.resource.name, ()))
        self.dataset.tags[tag_id] = replace(tag, steps=(*tag.steps, step))

    def _span(self, start: int, stop: int) -> clock.Span:
        return clock.instant(self.hour + start), clock.instant(self.hour + stop)

    def _noisy(self, kw: np.ndarray) -> Ints:
        noisy = np.maximum(kw + self.percent(self.random.normal(0, 0.3, len(kw))), 0)
        return np.asarray(noisy // 10 * 10, np.int64)
