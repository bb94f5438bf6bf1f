"""From a resource's stored records to the episodes and inputs that the rules take."""

from dataclasses import dataclass
from datetime import datetime

from ftc.rules import episodes
from ftc.rules.assessment import Inputs
from ftc.rules.episodes import Episode
from portal.core import clock
from portal.core.frame import Frame
from portal.core.tariff import INDEX_SERIES, Tariff
from portal.records import queries
from portal.records.models import Order, Resource


@dataclass(frozen=True, slots=True)
class Group:
    """One episode's orders, as they stand, and the charges that they belonged to until now."""

    orders: dict[str, tuple[int, int | None]]  # by name: the order's key, and its charge's
    start: datetime
    stop: datetime
    is_open: bool

    @property
    def charge_ids(self) -> set[int]:
        return {charge_id for _, charge_id in self.orders.values() if charge_id}


def groups(resource: Resource) -> list[Group]:
    rows = Order.objects.filter(resource=resource).values_list(
        "name", "pk", "charged__charge", "start_at", "stop_at", "is_open", named=True
    )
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


def gather(resource: Resource, group: Group, tariff: Tariff, metered_until: datetime | None) -> tuple[Episode, Inputs]:
    orders = queries.orders(resource, *span(episodes.context(Frame(clock.down(group.start), clock.up(group.stop)))))
    (episode,) = episodes.episodes(order for order in orders if order.order_id in group.orders)
    frame = episode.frame(metered_until)
    context = span(episodes.context(frame))
    indexes = {INDEX_SERIES.parse(each.value) for each in tariff.in_effect([INDEX_SERIES], frame.start, frame.stop)}
    return episode, Inputs(
        resource=resource.fact(),
        orders=orders,
        tags=queries.tags(resource, *context, naming={order.tag_id for order in orders if order.tag_id}),
        readings=queries.readings(resource, *span(frame)),
        prices={name: queries.prices(name, *context, simulated=resource.customer.simulated) for name in indexes},
        tariff=tariff,
        metered_until=metered_until,
        waivers=queries.waivers(resource, *span(frame)),
    )


def span(frame: Frame) -> clock.Span:
    return clock.instant(frame.start), clock.instant(frame.stop)
