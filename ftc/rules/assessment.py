"""The whole calculation for an episode, as the offline command and the workers both run it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

import numpy as np

from ftc.rules import episodes, nearby, waivers, windows
from ftc.rules.billing import Interval, bill
from ftc.rules.episodes import Episode
from ftc.rules.judge import judge
from ftc.rules.levels import Levels, levels
from ftc.rules.minutes import Minutes, Note
from portal.core import clock, implied, units
from portal.core.facts import Dataset, MeterSource, Order, PriceSeries, Resource, ResourceKind, Tag, TariffValue, Waiver
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tags import CodeOf, code, former_code
from portal.core.tariff import FTC_PARAMETERS, INDEX_SERIES, Tariff

# Stored with each result. Raise it when a change to the rules can move a result.
RULES_VERSION = 3
LAST_WITH_FORMER_CODES = 2
# `assess_all` picks out the facts for at most this many minutes of episodes in one pass.
MINUTES_AT_ONCE = 10 * clock.DAY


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
    rules_version: int = RULES_VERSION  # a stored result is worked out again under the rules that gave it
    window_of: windows.WindowOf = windows.ftc_window  # only a what-if has another

    @property
    def code_of(self) -> CodeOf:
        return former_code if self.rules_version <= LAST_WITH_FORMER_CODES else code

    @property
    def misread_tags(self) -> list[str]:
        """The curtailed tags whose code this version of the rules reads differently from the present version."""
        return sorted({each.tag_id for each in self.orders if self.code_of(each.tag_id) != code(each.tag_id)})

    def around(self, frame: MinuteRange) -> "Inputs":
        """Return only the facts that can bear on `frame`."""
        return self.around_each([frame])[0]

    def around_each(self, frames: Sequence[MinuteRange]) -> list["Inputs"]:
        """Do as `around` does for each frame, in one pass. The frames must be in time order and not overlap."""
        found = []
        near = nearby.orders_and_tags(self.orders, self.tags, frames, self.code_of)
        for frame, orders, tags in zip(frames, *near, strict=True):
            hours = clock.floor_to(frame.start, clock.HOUR) * 60, clock.ceil_to(frame.stop, clock.HOUR) * 60
            indexes = self.tariff.during(INDEX_SERIES, frame.start, frame.stop)
            readings = self.readings.overlapping(frame.start * 60, frame.stop * 60)
            prices = {name: series.overlapping(*hours) for name, series in self.prices.items() if name in indexes}
            waived = waivers.bearing_on(self.waivers, frame) if self.waivers else ()
            found.append(replace(self, orders=orders, tags=tags, readings=readings, prices=prices, waivers=waived))
        return found


@dataclass(frozen=True, slots=True)
class Assessment:
    """One episode's result, with all that is needed to explain it."""

    resource: str
    kind: ResourceKind
    frame: MinuteRange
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
    def assumes_approval(self) -> bool:
        return any(order.approval_assumed for order in self.orders)

    @property
    def provisional(self) -> bool:
        return self.is_open or self.assumes_approval or any(interval.provisional for interval in self.intervals)

    @property
    def needs_review(self) -> bool:
        return bool(self.minutes.noted(Note.EXEMPTION_LOST).any())


def assess(episode: Episode, inputs: Inputs) -> Assessment:
    """Work out one episode's charge."""
    frame = episode.frame(inputs.metered_until)
    return _assess(episode, frame, inputs.around(frame))


def _assess(episode: Episode, frame: MinuteRange, inputs: Inputs) -> Assessment:
    return against(levels_of(episode, frame, inputs), episode, frame, inputs)


def levels_of(episode: Episode, frame: MinuteRange, inputs: Inputs) -> Levels | None:
    """Return the episode's levels, or None if it has no whole minute. `inputs` are those `around` the frame."""
    if not frame:
        return None
    # The episode's own orders come first, so that their indexes hold without the neighbouring orders.
    own = {order.order_id for order in episode.orders}
    orders = [*episode.orders, *(order for order in inputs.orders if order.order_id not in own)]
    return levels(inputs.resource.kind, orders, inputs.tags, frame, inputs.tariff, inputs.code_of, inputs.window_of)


def against(its_levels: Levels | None, episode: Episode, frame: MinuteRange, inputs: Inputs) -> Assessment:
    """Judge the readings against the episode's levels, and bill them."""
    kind, tariff, owed = inputs.resource.kind, inputs.tariff, episode.since.touch_owed
    minutes = judge(kind, its_levels, inputs.readings, frame, owed) if its_levels else Minutes.empty()
    return Assessment(
        resource=inputs.resource.name,
        kind=kind,
        frame=frame,
        orders=episode.orders,
        windows=tuple(windows.window(order, tariff, inputs.window_of) for order in episode.orders),
        minutes=minutes,
        intervals=bill(kind, minutes, inputs.prices, tariff, inputs.waivers),
        tariff=tuple(tariff.in_effect(FTC_PARAMETERS, frame.start, frame.stop)),
        waivers=tuple(inputs.waivers),
    )


def assess_all(pairs: Iterable[tuple[Episode, Inputs]]) -> Iterator[tuple[Assessment, Inputs]]:
    """Yield each episode's assessment, with just the facts that bear on it.

    Episodes that come in time order and share their `Inputs` have their facts picked out in one pass.
    """
    for inputs, run in _runs(pairs):
        for (episode, frame), near in zip(run, inputs.around_each([frame for _, frame in run]), strict=True):
            yield _assess(episode, frame, near), near


def _runs(pairs: Iterable[tuple[Episode, Inputs]]) -> Iterator[tuple[Inputs, list[tuple[Episode, MinuteRange]]]]:
    run: list[tuple[Episode, MinuteRange]] = []
    shared, minutes = None, 0
    for episode, inputs in pairs:
        frame = episode.frame(inputs.metered_until)
        if shared and (inputs is not shared or frame.start < run[-1][1].stop or minutes + len(frame) > MINUTES_AT_ONCE):
            yield shared, run
            run, minutes = [], 0
        run.append((episode, frame))
        shared, minutes = inputs, minutes + len(frame)
    if shared:
        yield shared, run


def assess_dataset(dataset: Dataset) -> Iterator[Assessment]:
    """Assess every episode in a folder, by resource and then by time."""
    return (assessment for assessment, _ in assess_all(episodes_of(dataset)))


def episodes_of(dataset: Dataset) -> Iterator[tuple[Episode, Inputs]]:
    """Yield each episode with all of its resource's facts."""
    return ((episode, inputs) for inputs in plants_of(dataset) for episode in episodes.episodes(inputs.orders))


def plants_of(dataset: Dataset) -> Iterator[Inputs]:
    """Yield each resource's facts, by name."""
    tariff = Tariff(dataset.tariff)
    for name, resource in sorted(dataset.resources.items()):
        readings = dataset.meter.get((name, MeterSource.BPA), Series.of())
        yield Inputs(
            resource=resource,
            orders=implied.orders(dataset, name),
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
