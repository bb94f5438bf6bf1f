"""From a resource's stored records to the episodes and inputs that the rules take."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from ftc.charges import handover
from ftc.rules import episodes
from ftc.rules.assessment import Inputs
from ftc.rules.episodes import FROM_THE_START, Checkpoint, Episode
from portal.core import clock, facts
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.core.tariff import INDEX_SERIES, Tariff
from portal.records import queries
from portal.records.models import Order, Resource

BATCH_SPAN, BATCH_GROUPS = timedelta(days=366), 200
BATCH_READINGS = timedelta(days=31)  # in all, with a block of an hour at each end of each group


@dataclass(frozen=True, slots=True)
class Group:
    """One episode's orders, as they stand, and the charges that they belonged to until now."""

    orders: dict[str, tuple[int, int | None]]  # by name: the order's key, and its charge's
    start: datetime
    stop: datetime
    is_open: bool
    since: Checkpoint = FROM_THE_START

    @property
    def charge_ids(self) -> set[int]:
        return {charge_id for _, charge_id in self.orders.values() if charge_id}


def groups(resource: Resource, within: clock.Span | None = None) -> list[Group]:
    """Group a resource's orders into episodes. `within` limits the orders, so an edge's group may be incomplete."""
    orders = Order.objects.filter(resource=resource)
    if within:
        orders = orders.filter(stop_at__gt=within[0], start_at__lt=within[1])
    rows = orders.values_list("name", "pk", "charged__charge", "start_at", "stop_at", "is_open", named=True)
    by_name = {row.name: row for row in rows}
    found = []
    for names in episodes.group((row.start_at, row.stop_at, row.name) for row in rows):
        members = [by_name[name] for name in names]
        found.append(
            Group(
                orders={row.name: (row.pk, row.charged__charge) for row in members},
                start=members[0].start_at,
                stop=max(row.stop_at for row in members),
                is_open=any(row.is_open for row in members),
            )
        )
    return found


def batches(ordered: Iterable[Group]) -> Iterator[list[Group]]:
    """Batch the groups that are near enough in time to share their queries, and few enough to keep memory flat."""
    batch: list[Group] = []
    metered = timedelta()
    for group in ordered:
        if batch and (
            group.start - batch[0].start > BATCH_SPAN or len(batch) == BATCH_GROUPS or metered > BATCH_READINGS
        ):
            yield batch
            batch, metered = [], timedelta()
        metered += group.stop - group.start + timedelta(hours=2)
        batch.append(group)
    if batch:
        yield batch


def gather(
    resource: Resource, group: Group, tariff: Tariff, metered_until: datetime | None, read_from: datetime | None = None
) -> tuple[Episode, Inputs]:
    """Gather one episode's facts. Its readings begin at `read_from`, if that is before the episode does."""
    (episode,), inputs = _gather(resource, [group], tariff, metered_until, read_from)
    return episode, inputs


def gather_each(
    resource: Resource, ordered: Iterable[Group], tariff: Tariff, metered_until: datetime | None
) -> Iterator[tuple[Episode, Inputs]]:
    """Gather each group's episode, with the facts that it shares with its neighbours."""
    for batch in batches(ordered):
        found, inputs = _gather(resource, batch, tariff, metered_until)
        yield from ((episode, inputs) for episode in found)


def _gather(
    resource: Resource,
    batch: Sequence[Group],
    tariff: Tariff,
    metered_until: datetime | None,
    read_from: datetime | None = None,
) -> tuple[list[Episode], Inputs]:
    stated = MinuteRange(max(clock.down(batch[0].start), batch[0].since.minute), clock.up(batch[-1].stop))
    orders = queries.orders(resource, *span(episodes.context(stated)))
    by_name = {order.order_id: order for order in orders}
    found = [
        Episode(tuple(sorted(map(by_name.__getitem__, group.orders), key=episodes.as_given)), group.since)
        for group in batch
    ]
    frames = [episode.frame(metered_until) for episode in found]
    return found, _facts(resource, orders, frames, tariff, metered_until, read_from)


def for_period(resource: Resource, period: MinuteRange, tariff: Tariff, more: Iterable[facts.Order] = ()) -> Inputs:
    """Gather the facts for each episode that reaches into the period, and for the time of any more orders."""
    extents = [(each.start, each.stop) for each in groups(resource)] + [(each.start, each.stop) for each in more]
    inside = (
        (clock.down(start), min(clock.up(stop), period.stop)) for start, stop in extents if period.overlaps(start, stop)
    )
    if not (frames := [MinuteRange(*each) for each in clock.union(inside)]):
        return Inputs(resource.fact(), (), (), Series.of(), {}, tariff, None)
    # An interval more at each end, for the readings of a five-minute average.
    frames = [MinuteRange(each.start - clock.INTERVAL, each.stop + clock.INTERVAL) for each in frames]
    orders = queries.orders(resource, *span(episodes.context(MinuteRange(frames[0].start, frames[-1].stop))))
    return _facts(resource, orders, frames, tariff, queries.metered_until(resource))


def _facts(
    resource: Resource,
    orders: list[facts.Order],
    frames: Sequence[MinuteRange],
    tariff: Tariff,
    metered_until: datetime | None,
    read_from: datetime | None = None,
) -> Inputs:
    frame = MinuteRange(frames[0].start, frames[-1].stop)
    context = span(episodes.context(frame))
    near = clock.union(span(episodes.context(each)) for each in frames)
    start, stop = span(frame)
    simulated = resource.customer.simulated
    indexes = tariff.during(INDEX_SERIES, frame.start, frame.stop + 1)
    return Inputs(
        resource=resource.fact(),
        orders=orders,
        tags=queries.tags_in(resource, near, naming={order.tag_id for order in orders if order.tag_id})
        + handover.adjoining(resource, *context, tariff),
        readings=queries.readings(resource, min(start, read_from or start), stop, near=near),
        prices={name: queries.prices(name, *context, simulated=simulated, near=near) for name in indexes},
        tariff=tariff,
        metered_until=metered_until,
        waivers=queries.waivers(resource, start, stop),
    )


def span(frame: MinuteRange) -> clock.Span:
    return clock.instant(frame.start), clock.instant(frame.stop)
