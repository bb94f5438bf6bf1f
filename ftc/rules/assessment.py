"""The whole calculation. The offline command and the workers both come through `assess`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

import numpy as np

from ftc.rules import episodes, waivers, windows
from ftc.rules.billing import Interval, bill
from ftc.rules.episodes import Episode
from ftc.rules.judge import judge
from ftc.rules.levels import levels
from ftc.rules.minutes import Minutes, Note
from portal.core import clock, units
from portal.core import tags as tag_arithmetic
from portal.core.facts import Dataset, MeterSource, Order, PriceSeries, Resource, ResourceKind, Tag, TariffValue, Waiver
from portal.core.frame import Frame
from portal.core.series import Series
from portal.core.tariff import FTC_PARAMETERS, INDEX_SERIES, Tariff

# Stored with each result. Raise it when a change to the rules can move a result.
RULES_VERSION = 2


@dataclass(frozen=True, slots=True)
class Inputs:
    """One resource's facts. They must cover the `episodes.context` of whatever is assessed from them."""

    resource: Resource
    orders: Sequence[Order]
    tags: Sequence[Tag]
    readings: Series
    prices: Mapping[PriceSeries, Series]
    tariff: Tariff
    metered_until: datetime | None  # the end of the resource's last reading
    waivers: Sequence[Waiver] = ()

    def around(self, frame: Frame) -> "Inputs":
        """Only the facts that can bear on `frame`."""
        context = episodes.context(frame)
        # As instants, because a year's export holds each of a year's tags against each episode.
        start, stop = clock.instant(context.start), clock.instant(context.stop)
        orders = sorted((o for o in self.orders if o.start < stop and o.stop > start), key=episodes.as_given)
        curtailed = {order.tag_id for order in orders if order.tag_id}
        tags = []
        for tag in self.tags:
            # A request names a curtailed tag wherever in time its own steps lie.
            steps = [
                step
                for step in tag.steps
                if (step.start < stop and step.stop > start)
                or (step.reason and any(tag_arithmetic.names(step.reason, tag_id) for tag_id in curtailed))
            ]
            if steps:
                tags.append(Tag(tag.tag_id, tag.resource, tuple(steps), tag.termination))
        hours = clock.floor_to(frame.start, clock.HOUR) * 60, clock.ceil_to(frame.stop, clock.HOUR) * 60
        indexes = {INDEX_SERIES.parse(e.value) for e in self.tariff.in_effect([INDEX_SERIES], frame.start, frame.stop)}
        return replace(
            self,
            orders=orders,
            tags=sorted(tags, key=lambda tag: tag.tag_id),
            readings=self.readings.overlapping(frame.start * 60, frame.stop * 60),
            prices={name: series.overlapping(*hours) for name, series in self.prices.items() if name in indexes},
            waivers=waivers.bearing_on(self.waivers, frame),
        )


@dataclass(frozen=True, slots=True)
class Assessment:
    """One episode's result, with all that is needed to explain it."""

    resource: str
    kind: ResourceKind
    frame: Frame
    orders: tuple[Order, ...]  # the episode's; `minutes` refers to them by index
    windows: tuple[int, ...]  # when each order's FTC Window opens
    minutes: Minutes
    intervals: tuple[Interval, ...]
    tariff: tuple[TariffValue, ...]
    waivers: tuple[Waiver, ...] = ()

    @property
    def total(self) -> Decimal:
        return sum((interval.charge for interval in self.intervals), Decimal("0.00"))

    @property
    def waived(self) -> Decimal:
        return sum((interval.waived for interval in self.intervals), Decimal("0.00"))

    @property
    def assessed(self) -> Decimal:
        """The total before any waiver."""
        return self.total + self.waived

    @property
    def billed_kwh(self) -> Decimal:
        return units.kwh(sum(interval.billed_kw_seconds for interval in self.intervals))

    @property
    def missing_minutes(self) -> int:
        return sum(interval.missing_minutes for interval in self.intervals)

    @property
    def awaits_index(self) -> bool:
        return any(interval.awaits_index for interval in self.intervals)

    @property
    def is_open(self) -> bool:
        return any(order.is_open for order in self.orders)

    @property
    def provisional(self) -> bool:
        return self.is_open or any(interval.provisional for interval in self.intervals)

    @property
    def needs_review(self) -> bool:
        return bool(self.minutes.noted(Note.EXEMPTION_LOST).any())


def assess(episode: Episode, inputs: Inputs) -> Assessment:
    frame = episode.frame(inputs.metered_until)
    inputs, kind = inputs.around(frame), inputs.resource.kind
    minutes = Minutes.empty()
    if len(frame):
        # The episode's own orders come first, so that their indexes hold without the neighbours.
        own = {order.order_id for order in episode.orders}
        orders = [*episode.orders, *(order for order in inputs.orders if order.order_id not in own)]
        minutes = judge(kind, levels(kind, orders, inputs.tags, frame, inputs.tariff), inputs.readings, frame)
    return Assessment(
        resource=inputs.resource.name,
        kind=kind,
        frame=frame,
        orders=episode.orders,
        windows=tuple(windows.window(order, inputs.tariff) for order in episode.orders),
        minutes=minutes,
        intervals=bill(kind, minutes, inputs.prices, inputs.tariff, inputs.waivers),
        tariff=tuple(inputs.tariff.in_effect(FTC_PARAMETERS, frame.start, frame.stop)),
        waivers=tuple(inputs.waivers),
    )


def assess_dataset(dataset: Dataset) -> Iterator[Assessment]:
    """Every episode in a folder, by resource and then by time."""
    return (assess(episode, inputs) for episode, inputs in episodes_of(dataset))


def episodes_of(dataset: Dataset) -> Iterator[tuple[Episode, Inputs]]:
    """Each episode beside all of its resource's facts."""
    tariff = Tariff(dataset.tariff)
    for name, resource in sorted(dataset.resources.items()):
        readings = dataset.meter.get((name, MeterSource.BPA), Series.of())
        inputs = Inputs(
            resource=resource,
            orders=[order for order in dataset.orders if order.resource == name],
            tags=[
                replace(tag, termination=dataset.terminations.get(tag.tag_id, tag.termination))
                for tag in dataset.tags.values()
                if tag.resource == name
            ],
            readings=readings,
            prices=dataset.prices,
            tariff=tariff,
            metered_until=clock.at_second(int(np.max(readings.stop))) if readings else None,
            waivers=[waiver for waiver in dataset.waivers if waiver.resource == name],
        )
        for episode in episodes.episodes(inputs.orders):
            yield episode, inputs
