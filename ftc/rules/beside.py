"""BPA's supporting data beside our own: where the two differ, and what each difference is worth.

One kind of BPA's facts at a time takes the place of ours, and the period is worked out again after each. So the worths
add up to the whole difference, and each depends on the kinds before it.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ftc.rules import contrasts, episodes, months
from ftc.rules.assessment import Inputs, plants_of
from ftc.rules.contrasts import Contrast
from ftc.rules.months import NOTHING
from portal.core import clock, tags
from portal.core.facts import Cause, Dataset, Order, PriceSeries, Resource, Tag, TagStep
from portal.core.minute_range import MinuteRange
from portal.core.series import Series, overlay
from portal.core.units import counted


@dataclass(frozen=True, slots=True)
class Supplied:
    """What BPA supplied for one resource. Where it is silent, our own facts stand."""

    orders: Sequence[Order] = ()
    tags: Sequence[Tag] = ()
    readings: Series = field(default_factory=Series.of)
    prices: Mapping[PriceSeries, Series] = field(default_factory=dict)

    @property
    def counted(self) -> str:
        """How many facts of each kind it holds, in words. It is blank if there are none."""
        counts = {
            "reading": len(self.readings),
            "order": len(self.orders),
            "tag": len(self.tags),
            "price": sum(map(len, self.prices.values())),
        }
        return ", ".join(counted(count, noun) for noun, count in counts.items() if count)

    def around(self, period: MinuteRange) -> "Supplied":
        """Return just the facts that can bear on the period."""
        context = episodes.context(period)
        start, stop = clock.instant(context.start), clock.instant(context.stop)
        seconds = clock.second_of(start), clock.second_of(stop)
        return Supplied(
            [order for order in self.orders if order.start < stop and order.stop > start],
            [tag for tag in self.tags if any(step.start < stop and step.stop > start for step in tag.steps)],
            self.readings.overlapping(*seconds),
            {name: inside for name, series in self.prices.items() if (inside := series.overlapping(*seconds))},
        )

    def __or__(self, later: "Supplied") -> "Supplied":
        """Lay a later file over this one."""
        return Supplied(
            list({order.order_id: order for order in (*self.orders, *later.orders)}.values()),
            list({tag.tag_id: tag for tag in (*self.tags, *later.tags)}.values()),
            overlay(self.readings, later.readings).merged,
            _prices(self.prices, later.prices),
        )


def supplied_in(dataset: Dataset, resources: Mapping[str, Resource]) -> dict[str, Supplied]:
    """Return what BPA's files hold for each of our resources that they say anything of."""
    plants = plants_of(replace(dataset, resources=dict(resources)))
    every = {each.resource.name: Supplied(each.orders, each.tags, each.readings, each.prices) for each in plants}
    return {name: its for name, its in every.items() if its.counted}


class Difference(NamedTuple):
    """How one kind of fact differs in one episode."""

    resource: str
    start: datetime
    stop: datetime
    kind: str
    contrasts: list[Contrast]  # none, if the facts that differ are those of a neighbouring episode
    worth: Decimal  # above zero if BPA's facts raise the charge


def compare(ours: Inputs, theirs: Supplied, period: MinuteRange) -> tuple[Inputs, list[Difference]]:
    """Return our facts with BPA's in their place, and the differences in time order."""
    stages = dict(_stages(ours, _under_our_tag_ids(theirs.around(period), ours)))
    judged = [months.judged([each], period) for each in (ours, *(inputs for inputs, _ in stages.values()))]
    frames = (each.assessment.frame for stage in judged for each in stage)
    # An episode of ours and one of BPA's may differ in extent, so a row covers both.
    spans = clock.union(
        (clock.floor_to(max(frame.start, period.start), clock.INTERVAL), min(frame.stop, period.stop))
        for frame in frames
    )
    found, before, charged = [], ours, months.charges(judged[0])
    for (kind, (after, contrast)), its_episodes in zip(stages.items(), judged[1:], strict=True):
        now, worth = months.charges(its_episodes), defaultdict[int, Decimal](lambda: NOTHING)
        for key in months.moved(charged, now):
            worth[bisect_right(spans, key[1], key=lambda span: span[0]) - 1] += now.get(key, 0) - charged.get(key, 0)
        for index, (start, stop) in enumerate(spans):
            if (shown := list(contrast(before, after, MinuteRange(start, stop)))) or worth[index]:
                found.append(
                    Difference(ours.resource.name, clock.instant(start), clock.instant(stop), kind, shown, worth[index])
                )
        before, charged = after, now
    return before, sorted(found, key=lambda each: each.start)


_Stage = tuple[Inputs, Callable[[Inputs, Inputs, MinuteRange], Iterable[Contrast]]]


def _stages(plant: Inputs, theirs: Supplied) -> Iterator[tuple[str, _Stage]]:
    """Yield our facts with one more kind of BPA's in place each time, and the function that says what changed."""
    if theirs.orders:
        twins = _twins(plant.orders, theirs.orders)
        for kind, take in (("Order times", _with_times), ("Order levels", _with_levels)):
            orders = [
                take(order, twins[order.order_id]) if order.order_id in twins else order for order in plant.orders
            ]
            yield kind, (plant := replace(plant, orders=orders), contrasts.orders)
        kept = [order for order in plant.orders if order.order_id in twins or not _speaks_of(theirs, order)]
        paired = {order.order_id for order in twins.values()}
        added = [replace(o, order_id=f"{o.order_id} (BPA's)") for o in theirs.orders if o.order_id not in paired]
        yield "Orders on one side only", (plant := replace(plant, orders=kept + added), contrasts.orders)
    if theirs.tags:
        yield "Tags", (plant := replace(plant, tags=_with_tags(plant.tags, theirs.tags)), contrasts.schedules)
    if theirs.readings:
        readings = overlay(plant.readings, theirs.readings).merged
        until = max(clock.at_second(readings.stop[-1]), plant.metered_until or clock.EPOCH)
        yield "Readings", (plant := replace(plant, readings=readings, metered_until=until), contrasts.readings)
    if theirs.prices:
        yield "Price index", (replace(plant, prices=_prices(plant.prices, theirs.prices)), contrasts.prices)


def _under_our_tag_ids(theirs: Supplied, ours: Inputs) -> Supplied:
    """Return BPA's facts with our id for each tag that has the same code, since an id can be written several ways."""
    known = {tag.tag_id for tag in ours.tags}
    by_code = {tags.code(tag_id): tag_id for tag_id in sorted(known - {tag.tag_id for tag in theirs.tags})}

    def our_id(tag_id: str) -> str:
        return tag_id if tag_id in known else by_code.get(tags.code(tag_id), tag_id)

    return replace(
        theirs,
        orders=[replace(order, tag_id=our_id(order.tag_id)) for order in theirs.orders],
        tags=[replace(tag, tag_id=our_id(tag.tag_id)) for tag in theirs.tags],
    )


def _twins(ours: Sequence[Order], theirs: Sequence[Order]) -> dict[str, Order]:
    """Return BPA's record of each of our orders, by our id.

    BPA seldom uses our ids. Its record is of the same kind and tag, and shares time with ours. Among several, it has
    the same id, or else was given nearest in time.
    """
    candidates = [
        (mine.order_id != other.order_id, abs(mine.given_at - other.given_at), mine.order_id, other.order_id)
        for mine in ours
        for other in theirs
        if (mine.kind, mine.tag_id) == (other.kind, other.tag_id)
        and mine.start < other.stop
        and other.start < mine.stop
    ]
    free, found = {order.order_id: order for order in theirs}, {}
    for *_, our_id, their_id in sorted(candidates):
        if our_id not in found and their_id in free:
            found[our_id] = free.pop(their_id)
    return found


def _with_times(ours: Order, theirs: Order) -> Order:
    same_levels = {step.kw for step in ours.steps} == {step.kw for step in theirs.steps}
    steps = theirs.steps if same_levels else ours.steps
    given = replace(
        ours, channel=theirs.channel, issued_at=theirs.issued_at, approved_at=theirs.approved_at, steps=steps
    )
    # A time that had to be assumed for BPA's data is not BPA's time.
    return replace(ours, steps=steps) if theirs.approval_assumed else replace(given, approval_assumed=False)


def _with_levels(ours: Order, theirs: Order) -> Order:
    """Take BPA's steps, and its cause unless its file gives none."""
    return replace(ours, steps=theirs.steps, cause=ours.cause if theirs.cause is Cause.OTHER else theirs.cause)


def _speaks_of(theirs: Supplied, order: Order) -> bool:
    """Say whether BPA's data has readings or orders in the order's time. It may cover only the episodes it billed."""
    metered = theirs.readings.overlapping(clock.second_of(order.start), clock.second_of(order.stop))
    return bool(metered) or any(other.start < order.stop and order.start < other.stop for other in theirs.orders)


def _with_tags(ours: Sequence[Tag], theirs: Sequence[Tag]) -> list[Tag]:
    """Return BPA's tags for the time in which it shows any, and ours for the rest."""
    covered = clock.union((step.start, step.stop) for tag in theirs for step in tag.steps)
    found = {tag.tag_id: replace(tag, steps=tuple(p for s in tag.steps for p in _outside(s, covered))) for tag in ours}
    for tag in theirs:
        kept = found[tag.tag_id].steps if tag.tag_id in found else ()
        found[tag.tag_id] = replace(tag, steps=kept + tag.steps)
    return list(found.values())


def _outside(step: TagStep, spans: Sequence[clock.Span]) -> Iterator[TagStep]:
    start = step.start
    for opens, closes in spans:
        if opens < step.stop and closes > start:
            if start < opens:
                yield replace(step, start=start, stop=opens)
            start = closes
    if start < step.stop:
        yield replace(step, start=start)


def _prices(under: Mapping[PriceSeries, Series], over: Mapping[PriceSeries, Series]) -> dict[PriceSeries, Series]:
    return {**under, **{name: overlay(under.get(name, Series.of()), each).merged for name, each in over.items()}}
